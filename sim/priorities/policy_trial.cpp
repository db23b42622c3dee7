#include "sim/priorities/policy_trial.hpp"

namespace tokenrace::core {
namespace {

/// These take as long as one firing.
constexpr std::uint64_t kMovesInFiring = 8;
constexpr std::uint64_t kNodesInFiring = 128;

}  // namespace

PolicyTrial::PolicyTrial(const Net& net, const RunOptions& options, double cost_of_miss)
    : net_(&net),
      cost_of_miss_(cost_of_miss),
      controller_(std::make_shared<PriorityController>(net)),
      steered_(net, controller_, options),
      raced_(net, nullptr, options) {}

void PolicyTrial::follow(const PriorityPolicy& policy) {
    run_ = policy.empty() ? &raced_ : &steered_;
    if (!policy.empty()) controller_->follow(std::make_shared<const PriorityPolicy>(policy));
    work_ += 1 + policy.size() / kMovesInFiring;
}

RunResult PolicyTrial::run(std::uint64_t seed, std::uint64_t number) {
    run_->start(seed, number);
    run_->advance_to(kNever);
    work_ += 1 + run_->firings() + (net_->place_count() + net_->transition_count()) / kNodesInFiring;
    return run_->result();
}

double PolicyTrial::distance_to_goal(MarkingView marking) const {
    double distance = 0;
    for (PlaceId p = 0; p < marking.size(); ++p) {
        const double lack = static_cast<double>(net_->goal_marking()[p]) - marking[p];
        distance += net_->goal_kind() == Goal::Kind::exactly ? std::abs(lack) : std::max(lack, 0.0);
    }
    return distance;
}

double PolicyTrial::cost(std::uint64_t seed, std::uint64_t number) {
    const RunResult result = run(seed, number);
    if (result.outcome == Outcome::reached) return net_->scale().units(result.duration);
    const double left = distance_to_goal(run_->marking());
    return cost_of_miss_ * (1 + left / (1 + left + distance_to_goal(net_->initial_marking())));
}

// A reservoir sample by weight.
void PolicyTrial::watch(std::uint64_t seed, std::uint64_t number, std::size_t count,
                        std::vector<SeenChoice>& seen) {
    Stream stream(~seed, number);
    const std::size_t first = seen.size();
    double total = 0;
    std::vector<TransitionId> rivals;
    for (run_->start(seed, number); run_->to_decision(); run_->step(kNever)) {
        const TransitionId move = run_->advice();
        if (move == kWait) continue;
        rivals.clear();
        for (const TransitionId other : run_->choices()) {
            if (other != move && disables(*net_, move, other, run_->marking())) rivals.push_back(other);
        }
        const double weight = rivals.empty() ? 1 : 4;
        total += weight;
        if (seen.size() < first + count) {
            seen.push_back({move, run_->marking(), rivals});
        } else if (stream.uniform() * total < weight * static_cast<double>(count)) {
            seen[first + stream() % count] = {move, run_->marking(), rivals};
        }
    }
    work_ += 1 + 2 * run_->firings();
}

std::uint64_t PolicyTrial::work() const {
    return work_ + controller_->moves_seen() / kMovesInFiring;
}

}  // namespace tokenrace::core
