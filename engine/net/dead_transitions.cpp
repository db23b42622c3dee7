#include "engine/net/dead_transitions.hpp"

namespace tokenrace::core {

DeadTransitions::DeadTransitions(const Net& net, std::span<const TransitionId> transitions)
    : net_(&net), transitions_(transitions.begin(), transitions.end()) {
    std::vector<std::vector<Condition>> conditions(2 * std::size_t{net.place_count()});
    for (std::uint32_t i = 0; i < transitions.size(); ++i) {
        for (const auto arcs : {net.inputs(transitions[i]), net.reads(transitions[i])}) {
            for (const Arc& arc : arcs) conditions[2 * arc.place].push_back({i, arc.weight});
        }
        for (const Arc& arc : net.inhibitors(transitions[i])) {
            conditions[2 * arc.place + 1].push_back({i, arc.weight});
        }
    }
    for (const std::vector<Condition>& list : conditions) conditions_.append(list);
}

std::span<const std::uint8_t> DeadTransitions::at(MarkingView marking) {
    const auto fails = [&](std::size_t side, const Condition& condition) {
        return (marking[side / 2] < condition.weight) == (side % 2 == 0);
    };
    failing_.assign(transitions_.size(), 0);
    for (std::size_t side = 0; side < conditions_.size(); ++side) {
        for (const Condition& condition : conditions_[side]) {
            failing_[condition.index] += fails(side, condition) ? 1 : 0;
        }
    }
    for (std::uint32_t i = 0; i < failing_.size(); ++i) {
        if (failing_[i] == 0) revived_.push_back(i);
    }
    dead_.assign(transitions_.size(), 1);
    changed_.assign(conditions_.size(), 0);
    while (!revived_.empty()) {
        const std::uint32_t i = revived_.back();
        revived_.pop_back();
        dead_[i] = 0;
        for (const Arc& change : net_->changes(transitions_[i])) {
            const std::size_t side = 2 * change.place + (change.weight < 0 ? 1 : 0);
            if (changed_[side] != 0) continue;
            changed_[side] = 1;
            for (const Condition& condition : conditions_[side]) {
                if (fails(side, condition) && --failing_[condition.index] == 0) {
                    revived_.push_back(condition.index);
                }
            }
        }
    }
    return dead_;
}

}  // namespace tokenrace::core
