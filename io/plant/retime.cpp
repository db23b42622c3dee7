#include "io/plant/retime.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/support/spelling.hpp"
#include "io/formats/net_import.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// One use of one flag.
struct Retiming {
    std::string flag, text, value;
    std::vector<TransitionId> targets;
    bool is_pattern = false;

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("--{} {} {}", flag, text, cause));
    }
};

Retiming parse_retiming(const char* flag, std::string_view form, const std::string& text,
                        const Model& model) {
    Retiming change{flag, text};
    std::string name = text;
    if (form != "NAME") {
        const std::size_t equals = text.rfind('=');
        if (equals == std::string::npos) change.fail(fmt::format("must be {}", form));
        name = text.substr(0, equals);
        change.value = text.substr(equals + 1);
    }
    const std::vector<std::string> names = names_of(model.transitions);
    if (std::ranges::find(names, name) == names.end()) name = std::string(trimmed(name));
    change.is_pattern = std::ranges::find(names, name) == names.end();
    for (TransitionId t = 0; t < names.size(); ++t) {
        if (change.is_pattern ? ::fnmatch(name.c_str(), names[t].c_str(), 0) == 0 : names[t] == name) {
            change.targets.push_back(t);
        }
    }
    if (change.targets.empty()) change.fail(fmt::format("names no transition.{}", did_you_mean(name, names)));
    return change;
}

/// Throws InputError with a phrase that follows "gives".
Timing new_timing(const Retiming& change, const Transition& transition, const Parameters& parameters) {
    const Timing& old = transition.timing;
    if (change.flag == "delay") return {Law::delay, {evaluate(change.value, parameters)}};
    if (change.flag == "rate") return {Law::exponential, {evaluate(change.value, parameters)}};
    if (change.flag == "law") return parse_law(change.value, parameters);
    if (change.flag == "uncontrollable")
        return old.law == Law::delay ? Timing{Law::constant, old.parameters} : old;
    if (old.law == Law::unknown || std::isinf(mean_of(old))) {
        throw InputError(
            fmt::format("'{}' its mean wait as a delay, and it has none. Use --delay", transition.name));
    }
    return {Law::delay, {mean_of(old)}};
}

void apply_retiming(const Retiming& change, TransitionId t, LoadedModel& loaded) {
    Transition& transition = loaded.model.transitions[t];
    try {
        if (change.flag == "servers") {
            const double servers = evaluate(change.value, loaded.parameters);
            transition.servers = servers == HUGE_VAL ? kUnlimitedServers : whole_tokens(servers, 1);
            return;
        }
        if (change.flag == "controllable" && !transition.expressions.rate.empty())
            throw InputError(fmt::format("'{}' its mean wait as a delay, and its rate reads the marking",
                                         transition.name));
        if (!change.value.empty()) transition.expressions.rate.clear();
        transition.timing = new_timing(change, transition, loaded.parameters);
        if (const auto fault = timing_fault(transition.timing)) throw InputError(*fault);
    } catch (const InputError& error) {
        change.fail(fmt::format("gives {}", error.what()));
    }
    if (!change.value.empty()) loaded.timing_gaps.erase(t);
}

}  // namespace

void retime(LoadedModel& loaded, const LoadOptions& options) {
    std::vector<Retiming> changes;
    const auto add = [&](const char* flag, std::string_view form, const std::vector<std::string>& texts) {
        for (const std::string& text : texts)
            changes.push_back(parse_retiming(flag, form, text, loaded.model));
    };
    add("delay", "NAME=D", options.delay);
    add("rate", "NAME=R", options.rate);
    add("law", "NAME=LAW", options.law);
    add("controllable", "NAME", options.controllable);
    add("uncontrollable", "NAME", options.uncontrollable);
    add("servers", "NAME=N", options.servers);
    if (changes.empty()) return;

    // Of the flags that set one thing, the one that names the fewest transitions counts, whatever their
    // order.
    const auto aspect = [](const Retiming& change) {
        return change.flag == "servers" ? 2 : change.flag.ends_with("controllable") ? 1 : 0;
    };
    std::map<std::pair<int, TransitionId>, const Retiming*> winners;
    std::ranges::stable_sort(changes, {}, [](const Retiming& change) {
        return std::pair(change.is_pattern, change.targets.size());
    });
    for (const Retiming& change : changes) {
        for (const TransitionId t : change.targets) {
            const Retiming& first = *winners.try_emplace({aspect(change), t}, &change).first->second;
            if (&first != &change && first.is_pattern == change.is_pattern &&
                first.targets.size() == change.targets.size()) {
                change.fail(fmt::format("and --{} {} both set '{}'", first.flag, first.text,
                                        loaded.model.transitions[t].name));
            }
        }
    }
    for (const auto& [key, change] : winners) apply_retiming(*change, key.second, loaded);
    state_timing_refusal(loaded);
}

}  // namespace tokenrace::core
