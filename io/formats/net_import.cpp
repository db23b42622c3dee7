#include "io/formats/net_import.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostImportWarnings = 20;
constexpr std::size_t kMaxConstants = 100'000;

bool is_fixed_delay(const Transition& transition) {
    return transition.timing.law == Law::delay && transition.timing.parameters[0] > 0;
}

/// For each place, the transitions that both take from it and give to it.
std::vector<std::vector<TransitionId>> self_loops(const Model& model) {
    std::vector<std::vector<TransitionId>> loops(model.places.size());
    std::vector<std::optional<TransitionId>> last_taker(model.places.size());
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        for (const Arc& arc : model.transitions[t].inputs) last_taker[arc.place] = t;
        for (const Arc& arc : model.transitions[t].outputs) {
            if (last_taker[arc.place] != t) continue;
            loops[arc.place].push_back(t);
            last_taker[arc.place].reset();
        }
    }
    return loops;
}

}  // namespace

PlaceId NetImport::add_place(std::size_t line, std::string name) {
    throw_if_interrupted();
    if (model().places.size() == kMaxPlaces) {
        source_->fail(line, fmt::format("the net is past the limit of {} places", kMaxPlaces));
    }
    return model().add_place(std::move(name));
}

TransitionId NetImport::add_transition(std::size_t line, std::string name) {
    throw_if_interrupted();
    if (model().transitions.size() == kMaxTransitions) {
        source_->fail(line, fmt::format("the net is past the limit of {} transitions", kMaxTransitions));
    }
    return model().add_transition({std::move(name)});
}

void NetImport::fail(const Site& site, std::string_view predicate) const {
    source_->fail(site.line, fmt::format("{} {}", site.owner, predicate));
}

void NetImport::refuse(const Site& site, std::string_view what) const {
    fail(site, fmt::format("has {}, which tokenrace does not model", what));
}

void NetImport::warn(const Site& site, const std::string& predicate) {
    if (warned_.size() > kMostImportWarnings || !warned_.insert(predicate).second) return;
    loaded_.warnings.push_back(warned_.size() > kMostImportWarnings
                                   ? source_->located(site.line, "there are more warnings from here on")
                                   : source_->located(site.line, site.owner + " " + predicate));
}

std::size_t NetImport::choose_net(const std::vector<std::string>& names) {
    if (names.empty()) source_->fail(0, "the file holds no net");
    if (names.size() == 1) return 0;
    const auto chosen = overrides_.find("net");
    const double number = loaded_.parameters["net"] = chosen == overrides_.end() ? 1 : chosen->second;
    if (number < 1 || number > static_cast<double>(names.size()) || number != std::floor(number)) {
        source_->fail(0,
                      fmt::format("--set net={} must be a whole number from 1 to {}", number, names.size()));
    }
    if (chosen == overrides_.end()) {
        warn({0, "the file"},
             fmt::format("holds {} nets, and the first, '{}', is read. --set net=2 reads '{}'", names.size(),
                         shortened(names[0]), shortened(names[1])));
    }
    return static_cast<std::size_t>(number) - 1;
}

void NetImport::define(std::size_t line, std::string_view name, std::string_view expression) {
    if (definitions_.size() == kMaxConstants) {
        source_->fail(line, fmt::format("the net is past the limit of {} constants", kMaxConstants));
    }
    if (!definitions_.emplace(name, Definition{line, std::string(expression)}).second) {
        source_->fail(line, fmt::format("'{}' is defined twice", shortened(name)));
    }
}

void NetImport::resolve(const std::string& name, Definition& definition, int depth) {
    using State = Definition::State;
    if (definition.state == State::reading) {
        throw InputError(fmt::format("'{}', which is defined by itself", shortened(name)));
    }
    if (definition.state != State::unread) return;
    definition.state = State::reading;
    try {
        const auto given = overrides_.find(name);
        if (given == overrides_.end() && definition.text.empty()) {
            throw InputError(
                fmt::format("'{0}', which has no value. Give one with --set {0}=VALUE", shortened(name)));
        }
        const auto result = given != overrides_.end() ? given->second : evaluated(definition.text, depth + 1);
        definition.state = result ? State::known : State::reads_marking;
        definition.value = result.value_or(0);
    } catch (const InputError& error) {
        definition.state = State::faulty;
        definition.text = error.what();
    }
}

std::optional<double> NetImport::evaluated(std::string_view expression, int depth) {
    using State = Definition::State;
    if (const auto number = parse_number(expression)) return number;
    if (depth > kMaxNesting) {
        throw InputError(fmt::format("constants that nest past the limit of {} levels", kMaxNesting));
    }
    Parameters used;
    const auto reads_marking = [&](std::string_view word) {
        const auto found = definitions_.find(word);
        if (found == definitions_.end()) return false;
        auto& [name, definition] = *found;
        resolve(name, definition, depth);
        if (definition.state == State::faulty) throw InputError(definition.text);
        used[name] = definition.value;
        return definition.state == State::reads_marking;
    };
    if (reads_marking(expression)) return std::nullopt;
    if (!used.empty()) return used.begin()->second;  // the whole text is a name, whatever signs it holds
    if (expression.find('#') != std::string_view::npos) return std::nullopt;
    for (std::size_t start = 0; start < expression.size();) {
        const std::size_t end = std::min(expression.find_first_of("+-*/^()[],", start), expression.size());
        if (reads_marking(trimmed(expression.substr(start, end - start)))) return std::nullopt;
        start = end + 1;
    }
    std::string rounded(expression);  // GreatSPN writes Max[a, b]
    std::ranges::replace(rounded, '[', '(');
    std::ranges::replace(rounded, ']', ')');
    return evaluate(rounded, used);
}

std::optional<double> NetImport::value(const Site& site, std::string_view what, std::string_view expression) {
    try {
        return evaluated(trimmed(expression), 0);
    } catch (const InputError& error) {
        fail(site, fmt::format("has as its {} {}", what, error.what()));
    }
}

Tokens NetImport::whole(const Site& site, std::string_view what, std::string_view expression, Tokens least) {
    const auto number = value(site, what, expression);
    if (!number) refuse(site, fmt::format("a marking-dependent {} ({})", what, shortened(expression)));
    try {
        return whole_tokens(*number, least);
    } catch (const InputError& error) {
        fail(site, fmt::format("has as its {} {}", what, error.what()));
    }
}

void NetImport::set_timing(TransitionId t, const Site& site, const Timing& timing) {
    if (const auto fault = timing_fault(timing)) fail(site, "has " + *fault);
    transition(t).timing = timing;
}

void NetImport::set_rate(TransitionId t, const Site& site, std::string_view expression) {
    if (const auto rate = value(site, "rate", expression)) {
        set_timing(t, site, {Law::exponential, {*rate}});
    } else {
        leave_untimed(t, site, fmt::format("a marking-dependent rate ({})", shortened(expression)),
                      Law::unknown);
    }
}

void NetImport::set_weight(TransitionId t, const Site& site, std::string_view expression) {
    if (const auto weight = value(site, "weight", expression)) {
        if (*weight < 0) fail(site, fmt::format("has a negative weight ({})", *weight));
        transition(t).weight = *weight;
    } else {
        leave_untimed(t, site, fmt::format("a marking-dependent weight ({})", shortened(expression)),
                      Law::delay);
    }
}

void NetImport::set_interval(TransitionId t, const Site& site, const FiringInterval& interval) {
    const auto [low, high, low_open, high_open] = interval;
    const std::string text =
        fmt::format("{}{},{}{}", low_open ? ']' : '[', low, std::isinf(high) ? "w" : fmt::to_string(high),
                    high_open ? '[' : ']');
    if (low > high || (low == high && (low_open || high_open))) fail(site, "has the empty interval " + text);
    transition(t).servers = 1;
    if (!low_open && (low == high || std::isinf(high))) {
        set_timing(t, site, {Law::delay, {low}});
    } else {
        leave_untimed(t, site, fmt::format("the firing interval {} (neither [d,d] nor [d,w[)", text),
                      Law::delay);
    }
}

void NetImport::leave_untimed(TransitionId t, const Site& site, std::string_view what, Law stand_in) {
    transition(t).timing = {stand_in, {}};
    loaded_.timing_gaps[t] = source_->located(site.line, fmt::format("{} has {}", site.owner, what));
}

void NetImport::apply_gspn_rules() {
    int lowest = 2;
    for (const Transition& each : model().transitions) {
        if (each.timing == Timing{}) lowest = std::min(lowest, each.priority);
    }
    const auto loops = self_loops(model());
    for (TransitionId t = 0; t < model().transitions.size(); ++t) {
        Transition& fixed = transition(t);
        if (!is_fixed_delay(fixed)) continue;
        fixed.priority = lowest - 1;
        const auto is_shared_loop = [&](const Arc& arc) {
            return std::ranges::any_of(loops[arc.place], [&](TransitionId other) { return other != t; });
        };
        if (std::ranges::none_of(fixed.inputs, is_shared_loop)) continue;
        fixed.timing.law = Law::constant;
        warn({0, fmt::format("transition '{}'", shortened(fixed.name))},
             "is made uncontrollable, with a constant law: another transition takes and returns its input "
             "tokens, which would restart a controllable delay");
    }
}

LoadedModel NetImport::finish() {
    if (model().places.empty() && model().transitions.empty()) warn({0, "the net"}, "is empty");
    for (auto& [name, definition] : definitions_) {
        resolve(name, definition, 0);
        if (definition.state == Definition::State::known) loaded_.parameters[name] = definition.value;
        if (definition.state == Definition::State::reads_marking && loaded_.timing_gaps.empty()) {
            warn({definition.line, fmt::format("the parameter '{}'", shortened(name))},
                 "is marking-dependent, but nothing uses it");
        }
    }
    state_timing_refusal(loaded_);
    return std::move(loaded_);
}

void state_timing_refusal(LoadedModel& loaded) {
    loaded.timing_refusal.clear();
    if (loaded.timing_gaps.empty()) return;
    const std::size_t others = loaded.timing_gaps.size() - 1;
    loaded.timing_refusal = fmt::format(
        "{}, which tokenrace does not model{}. Only untimed inspect works until --delay, --rate or --law "
        "retimes {}",
        loaded.timing_gaps.begin()->second,
        others == 0 ? "" : fmt::format("; nor does it model the timing of {} more", others),
        others == 0 ? "it" : "them");
}

}  // namespace tokenrace::core
