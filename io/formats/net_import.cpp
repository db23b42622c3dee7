#include "io/formats/net_import.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/net/check.hpp"
#include "engine/net/law.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostImportWarnings = 20;

/// `read`, with its fault put after the owner's name.
template <class Read>
auto reading(const NetImport& net, const Site& site, std::string_view what, Read read) {
    try {
        return read();
    } catch (const InputError& error) {
        net.fail(site, fmt::format("has as its {} {}", what, error.what()));
    }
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
    const auto chosen = scope_.overrides().find("net");
    const double number = loaded_.parameters["net"] = chosen == scope_.overrides().end() ? 1 : chosen->second;
    if (number < 1 || number > static_cast<double>(names.size()) || number != std::floor(number)) {
        source_->fail(0,
                      fmt::format("--set net={} must be a whole number from 1 to {}", number, names.size()));
    }
    if (chosen == scope_.overrides().end()) {
        warn({0, "the file"},
             fmt::format("holds {} nets, and the first, '{}', is read. --set net=2 reads '{}'", names.size(),
                         shortened(names[0]), shortened(names[1])));
    }
    return static_cast<std::size_t>(number) - 1;
}

void NetImport::define(std::size_t line, std::string_view name, std::string_view expression,
                       ToolScope::Type type) {
    try {
        scope_.define(name, expression, type);
    } catch (const InputError& error) {
        source_->fail(line, error.what());
    }
}

Quantity NetImport::quantity(const Postfix& terms) {
    const auto number = constant_value(terms);
    if (number && !std::isnan(*number)) return {*number};
    const Expression expression(terms);
    std::string text = marking_expression_text(expression, model());
    if (!number) return {0, std::move(text)};
    throw InputError(fmt::format("\"{}\", which {}", shortened(text),
                                 expression.why_undefined([](PlaceId) { return 0.0; })));
}

Quantity NetImport::real(const Site& site, std::string_view what, std::string_view expression) {
    return reading(*this, site, what, [&] { return quantity(scope_.read(trimmed(expression)).real); });
}

Quantity NetImport::count(const Site& site, std::string_view what, std::string_view expression,
                          Tokens least) {
    return reading(*this, site, what, [&] {
        const ToolValue value = scope_.read(trimmed(expression));
        Quantity result = quantity(value.as_count());
        if (result.expression.empty()) {
            result.number = whole_tokens(result.number, least);
        } else if (value.integer.empty()) {
            result.expression = fmt::format("floor({})", result.expression);
        }
        return result;
    });
}

Tokens NetImport::fixed(const Site& site, std::string_view what, const Quantity& count) const {
    if (count.expression.empty()) return static_cast<Tokens>(count.number);
    refuse(site, fmt::format("a marking-dependent {} ({})", what, shortened(count.expression)));
}

std::string NetImport::own_expression(const Site& site, std::string_view what, std::string_view text) {
    if (places_.empty()) places_ = index_places(model());
    return reading(*this, site, what,
                   [&] { return marking_expression_text(parse_marking_expression(text, places_), model()); });
}

std::string NetImport::tokens_of(PlaceId p) const {
    return "#" + quoted_name(loaded_.model.places[p].name);
}

void NetImport::add_arc(TransitionId t, ArcKind kind, PlaceId p, const Quantity& weight) {
    Transition& to = transition(t);
    Expressions& variable = to.expressions;
    const auto index = static_cast<std::size_t>(kind);
    if (weight.expression.empty()) {
        const std::array lists{&to.inputs, &to.outputs, &to.reads, &to.inhibitors};
        lists.at(index)->push_back({p, static_cast<Tokens>(weight.number)});
    } else {
        const std::array lists{&variable.inputs, &variable.outputs, &variable.reads, &variable.inhibitors};
        lists.at(index)->push_back({p, weight.expression});
    }
}

void NetImport::add_guard(TransitionId t, std::string_view condition) {
    std::string& guard = transition(t).expressions.guard;
    guard += fmt::format("{}({})", guard.empty() ? "" : " and ", condition);
}

void NetImport::check_net() {
    try {
        model() = checked(std::move(model()));
        if (resets_.empty()) return;
        apply_resets();
        model() = checked(std::move(model()));
    } catch (const InputError& error) {
        source_->fail(0, error.what());
    }
}

void NetImport::apply_resets() {
    for (const auto& [t, places] : resets_) {
        const auto only_read = [&emptied = places](auto& inputs, auto& reads) {
            const auto is_emptied = [&](const auto& arc) { return emptied.contains(arc.place); };
            std::ranges::copy_if(inputs, std::back_inserter(reads), is_emptied);
            std::erase_if(inputs, is_emptied);
        };
        Transition& each = transition(t);
        only_read(each.inputs, each.reads);
        only_read(each.expressions.inputs, each.expressions.reads);
        for (const PlaceId p : places) each.expressions.inputs.push_back({p, tokens_of(p)});
    }
    resets_.clear();
}

void NetImport::set_timing(TransitionId t, const Site& site, const Timing& timing) {
    if (const auto fault = timing_fault(timing)) fail(site, "has " + *fault);
    transition(t).timing = timing;
}

void NetImport::set_gspn_timing(TransitionId t, const Site& site, const Timing& timing) {
    set_timing(t, site, timing);
    transition(t).servers = 1;
    timed_.insert(t);
}

std::optional<Quantity> NetImport::timing_value(TransitionId t, const Site& site, std::string_view what,
                                                std::string_view expression, Law stand_in) {
    if (expression.find('#') == std::string_view::npos) return real(site, what, expression);
    try {
        return quantity(scope_.read(trimmed(expression)).real);
    } catch (const InputError& error) {
        leave_untimed(t, site, fmt::format("an unreadable marking-dependent {} ({})", what, error.what()),
                      stand_in);
        return std::nullopt;
    }
}

void NetImport::set_rate(TransitionId t, const Site& site, std::string_view expression) {
    const auto rate = timing_value(t, site, "rate", expression, Law::unknown);
    if (!rate) return;
    set_timing(t, site, {Law::exponential, {rate->expression.empty() ? rate->number : 1}});
    transition(t).expressions.rate = rate->expression;
}

void NetImport::multiply_by_degree(TransitionId t, const std::string& servers) {
    Transition& timed = transition(t);
    if (timed.timing.law != Law::exponential) return;
    std::vector<std::string> limits;
    if (!servers.empty()) limits.push_back(servers);
    for (const auto& [p, weight] : timed.inputs) {
        limits.push_back(weight == 1 ? tokens_of(p) : fmt::format("floor({}/{})", tokens_of(p), weight));
    }
    for (const auto& [p, weight] : timed.expressions.inputs) {
        limits.push_back(fmt::format("max(floor({}/max({}, 1)), 1)", tokens_of(p), weight));
    }
    if (limits.empty()) return;
    std::string& rate = timed.expressions.rate;
    rate = fmt::format("({})*{}({})", rate.empty() ? fmt::to_string(timed.timing.parameters[0]) : rate,
                       limits.size() > 1 ? "min" : "", fmt::join(limits, ", "));
}

void NetImport::set_weight(TransitionId t, const Site& site, std::string_view expression) {
    const auto weight = timing_value(t, site, "weight", expression, Law::delay);
    if (!weight) return;
    if (weight->number < 0) fail(site, fmt::format("has a negative weight ({})", weight->number));
    transition(t).expressions.weight = weight->expression;
    if (weight->expression.empty()) transition(t).weight = weight->number;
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

/// Expressions that were put together here get the one spelling that a written file reads back as.
void NetImport::tidy_expressions() {
    if (first_expression(model()).empty()) return;
    check_net();
    for (Transition& each : model().transitions) {
        throw_if_interrupted();
        const auto tidy = [&](std::string& text) {
            if (text.empty()) return;
            text =
                own_expression({0, fmt::format("transition '{}'", shortened(each.name))}, "expression", text);
        };
        Expressions& texts = each.expressions;
        for (std::string* text : {&texts.guard, &texts.rate, &texts.weight}) tidy(*text);
        for (auto* arcs : {&texts.inputs, &texts.outputs, &texts.reads, &texts.inhibitors}) {
            for (VariableArc& arc : *arcs) tidy(arc.weight);
        }
    }
}

LoadedModel NetImport::finish() {
    if (model().places.empty() && model().transitions.empty()) warn({0, "the net"}, "is empty");
    loaded_.parameters.merge(scope_.parameters());
    tidy_expressions();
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
