// NetImport's part that makes a run settle ties and keep clocks as a GSPN tool does.
#include <fmt/format.h>

#include <algorithm>

#include "io/formats/net_import.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// For each place, the transitions that both take from it and give to it.
std::vector<std::vector<TransitionId>> self_loops(const Model& model) {
    std::vector<std::vector<TransitionId>> loops(model.places.size());
    std::vector<std::optional<TransitionId>> last_taker(model.places.size());
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        const Transition& transition = model.transitions[t];
        const auto give = [&](PlaceId p) {
            if (last_taker[p] != t) return;
            loops[p].push_back(t);
            last_taker[p].reset();
        };
        for (const Arc& arc : transition.inputs) last_taker[arc.place] = t;
        for (const VariableArc& arc : transition.expressions.inputs) last_taker[arc.place] = t;
        for (const Arc& arc : transition.outputs) give(arc.place);
        for (const VariableArc& arc : transition.expressions.outputs) give(arc.place);
    }
    return loops;
}

/// Whether a controllable clock could restart in the middle of another firing, when its inputs have left.
bool may_restart(const Transition& fixed, TransitionId t,
                 const std::vector<std::vector<TransitionId>>& loops) {
    const Expressions& read = fixed.expressions;
    const auto is_shared_loop = [&](const Arc& arc) {
        return std::ranges::any_of(loops[arc.place], [&](TransitionId other) { return other != t; });
    };
    return !read.guard.empty() || !read.inputs.empty() || !read.reads.empty() || !read.inhibitors.empty() ||
           std::ranges::any_of(fixed.inputs, is_shared_loop) ||
           std::ranges::any_of(fixed.reads, is_shared_loop);
}

bool has_no_spread(const Timing& timing) {
    const auto [a, b, c] = timing.parameters;
    return (timing.law == Law::uniform && a == b) || (timing.law == Law::triangular && a == c) ||
           (timing.law == Law::normal && b == 0);
}

}  // namespace

void NetImport::apply_gspn_rules() {
    std::vector<TransitionId> immediate;
    std::vector<TransitionId> fixed;
    int lowest = 2;
    for (TransitionId t = 0; t < model().transitions.size(); ++t) {
        Timing& timing = transition(t).timing;
        if (has_no_spread(timing)) timing = {Law::constant, {timing.parameters[0]}};
        if (loaded_.timing_gaps.contains(t) || (timing.law != Law::delay && timing.law != Law::constant))
            continue;
        const bool is_immediate = timing == Timing{} && !timed_.contains(t);
        (is_immediate ? immediate : fixed).push_back(t);
        if (is_immediate) lowest = std::min(lowest, transition(t).priority);
    }

    const auto loops = self_loops(model());
    const Transition* unstoppable = nullptr;
    for (const TransitionId t : fixed) {
        Transition& each = transition(t);
        each.priority = lowest - 1;
        if (each.timing.law == Law::delay && each.timing.parameters[0] > 0 && may_restart(each, t, loops)) {
            each.timing.law = Law::constant;
            warn(
                {0, fmt::format("transition '{}'", shortened(each.name))},
                "is made uncontrollable, with a constant law: the firing of another transition could restart "
                "a controllable delay");
        }
        if (each.timing.law == Law::constant && unstoppable == nullptr) unstoppable = &each;
    }

    // At one instant the plant goes first, whatever the priorities. A lone fixed delay ties with nothing.
    if (unstoppable == nullptr || fixed.size() < 2) return;
    fixed.insert(fixed.end(), immediate.begin(), immediate.end());
    for (const TransitionId t : fixed) {
        if (transition(t).timing.law == Law::constant) continue;
        transition(t).timing.law = Law::constant;
        transition(t).servers = 1;
        warn({0, "every fixed and immediate transition"},
             fmt::format("is made uncontrollable, so that '{}' does not win each tie",
                         shortened(unstoppable->name)));
    }
}

}  // namespace tokenrace::core
