#include "sim/priorities/priority_policy.hpp"

#include <cassert>

namespace tokenrace::core {
namespace {

/// Idle machines may fail and recover for ever, so holds outlast only this many firings at which no
/// move is free, and two more for each uncontrollable transition.
constexpr std::int64_t kLeastWaitsOnHold = 24;

bool is_on_hold(const MoveRule& rule, MarkingView marking) {
    return std::ranges::any_of(rule.holds, [&](const MoveHold& hold) {
        return std::ranges::all_of(hold, [&](const TokenRange& range) {
            return marking[range.place] >= range.least && marking[range.place] <= range.most;
        });
    });
}

}  // namespace

bool disables(const Net& net, TransitionId move, TransitionId rival, MarkingView marking) {
    for (const Arc& taken : net.inputs(move)) {
        const auto falls_short = [&](const Arc& needed) {
            return needed.place == taken.place && marking[taken.place] - taken.weight < needed.weight;
        };
        if (std::ranges::any_of(net.inputs(rival), falls_short) ||
            std::ranges::any_of(net.reads(rival), falls_short))
            return true;
    }
    return false;
}

PriorityController::PriorityController(const Net& net) : net_(&net), ranks_(net.transition_count()) {}

void PriorityController::follow(std::shared_ptr<const PriorityPolicy> policy) {
    assert(policy->size() == net_->moves().size());
    policy_ = std::move(policy);
    for (std::uint32_t rank = 0; rank < policy_->size(); ++rank) ranks_[(*policy_)[rank].move] = rank;
}

bool PriorityController::must_yield(const Candidate& candidate, MarkingView marking) const {
    const MoveRule& rule = (*policy_)[candidate.rank];
    return rule.yields && std::ranges::any_of(free_, [&](const Candidate& rival) {
               return rival.rank < candidate.rank &&
                      disables(*net_, rule.move, (*policy_)[rival.rank].move, marking);
           });
}

// The notes count the waits on hold since the last move.
Decision PriorityController::decide(const Situation& situation, Notes& notes) {
    const MarkingView marking = situation.state.marking;
    if (situation.last != kNoTransition && net_->is_move(situation.last)) notes.clear();
    free_.clear();
    held_.clear();
    situation.state.for_each_move([&](TransitionId t, Time wait) {
        (is_on_hold((*policy_)[ranks_[t]], marking) ? held_ : free_).push_back({wait, ranks_[t]});
    });
    moves_seen_ += free_.size() + held_.size();
    if (free_.empty()) {
        if (held_.empty()) return {};
        notes.resize(1);
        if (notes[0] < kLeastWaitsOnHold + 2 * std::ssize(net_->uncontrollables()) &&
            net_->any_enabled(net_->uncontrollables(), marking)) {
            ++notes[0];
            return {};
        }
        free_.swap(held_);
    }

    Candidate first = std::ranges::min(free_);
    if (must_yield(first, marking)) {
        std::ranges::sort(free_);  // the one of highest priority yields to none
        first =
            *std::ranges::find_if(free_, [&](const Candidate& next) { return !must_yield(next, marking); });
    }
    return {(*policy_)[first.rank].move};
}

ControllerFactory priority_controllers(std::shared_ptr<const Net> net, PriorityPolicy policy) {
    if (policy.empty()) return {};
    return [net = std::move(net), kept = std::make_shared<const PriorityPolicy>(std::move(policy))] {
        auto controller = std::make_unique<PriorityController>(*net);
        controller->follow(kept);
        return controller;
    };
}

}  // namespace tokenrace::core
