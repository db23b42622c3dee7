#include <numeric>

#include "engine/policy/grid_policy.hpp"
#include "engine/policy/optimal.hpp"

namespace tokenrace::core {
namespace {

class OptimalController final : public Controller {
public:
    OptimalController(const Net& net, std::shared_ptr<const GridPolicy> policy,
                      std::unique_ptr<Controller> stand_in)
        : net_(&net),
          policy_(std::move(policy)),
          stand_in_(std::move(stand_in)),
          step_(policy_->process().grid().step()) {}

    Decision decide(const Situation& situation, Notes& notes) override {
        const bool has_regions = policy_->process().grid().kind() == GridKind::regions;
        const NodeId node = has_regions ? region_node(situation) : nearest_node(situation);
        if (node == kNoNode) {
            Decision guess = stand_in_->decide(situation, notes);
            guess.guessed = true;
            return guess;
        }
        notes.clear();
        if (policy_->values()[node].reach == 0) return {kNoTransition, true};
        if (policy_->process().graph().kind(node) != DecisionKind::choice) return {};  // a clock is due first
        return {best_move(node, situation.state)};
    }

    [[nodiscard]] bool is_replayable() const override {
        return stand_in_->is_replayable() && !ages_matter(*net_);
    }

    [[nodiscard]] Time grain() const override {
        const Time other = stand_in_->grain();
        return other > 0 && step_ % 2 == 0 ? std::gcd(other, step_ / 2) : 0;
    }

private:
    [[nodiscard]] Time past_grid(Time time) const { return (time % step_ + step_) % step_; }

    /// Rounds every instant up when it is at least `threshold` past a grid point, and down otherwise. That
    /// keeps their order, so the result is a state that the process on the grid can be in.
    NodeId node_at(const Situation& situation, Time threshold) {
        const auto rounded = [&](Time time) {
            return time - past_grid(time) + (past_grid(time) >= threshold ? step_ : 0);
        };
        rounded_.timed = situation.state;
        for (Clock& clock : rounded_.timed.clocks) clock.remaining = rounded(clock.remaining);
        merge_equal_clocks(rounded_.timed.clocks);
        rounded_.ages.assign(situation.ages.begin(), situation.ages.end());
        for (ClockAge& clock : rounded_.ages) clock.age = -rounded(-clock.age);
        policy_->process().grid().settle(rounded_);
        return policy_->process().find(rounded_, packer_);
    }

    /// How far a node's advice can be trusted: 0 is best.
    [[nodiscard]] int doubt_in(NodeId node) const {
        const DecisionGraph& graph = policy_->process().graph();
        if (node == kNoNode || graph.kind(node) == DecisionKind::open) return kUseless;
        const NodeValue& value = policy_->values()[node];
        if (value.reach == 0) return 3;
        return graph.kind(node) == DecisionKind::chance ? 2 : value.settled ? 0 : 1;
    }

    /// Leaves the node's state in `rounded_`. kNoNode when the plant's region was not expanded.
    NodeId region_node(const Situation& situation) {
        rounded_.timed = situation.state;
        rounded_.ages.assign(situation.ages.begin(), situation.ages.end());
        policy_->process().grid().settle(rounded_);
        const NodeId node = policy_->process().find(rounded_, packer_);
        return doubt_in(node) == kUseless ? kNoNode : node;
    }

    /// Leaves the node's state in `rounded_`. kNoNode when no grid state around the plant's was expanded.
    NodeId nearest_node(const Situation& situation) {
        const Time halfway = (step_ + 1) / 2;
        if (const NodeId nearest = node_at(situation, halfway); doubt_in(nearest) == 0) return nearest;
        thresholds_.assign({halfway, step_});
        for (const Clock& clock : situation.state.clocks) thresholds_.push_back(past_grid(clock.remaining));
        for (const ClockAge& clock : situation.ages) thresholds_.push_back(past_grid(-clock.age));
        std::erase(thresholds_, 0);
        std::sort(thresholds_.begin() + 1, thresholds_.end());
        const Time best = *std::ranges::min_element(
            thresholds_, {}, [&](Time threshold) { return doubt_in(node_at(situation, threshold)); });
        const NodeId node = node_at(situation, best);
        return doubt_in(node) == kUseless ? kNoNode : node;
    }

    /// The policy's move, or an equally good one that only rounding made as late. A move of no delay cannot
    /// take its place: it might be one step of a cycle that takes no time.
    TransitionId best_move(NodeId node, const TimedState& real) {
        const Valuation& values = policy_->values();
        const std::span<const Edge> edges = policy_->process().graph().edges(node);
        list_options(*net_, rounded_.timed, options_);
        Option best = options_[values[node].choice];
        if (best.transition == kNoTransition) return kNoTransition;
        for (std::size_t i = 0; i < options_.size(); ++i) {
            const Option& other = options_[i];
            if (other.wait == best.wait && real.wait_for(other.transition) < real.wait_for(best.transition) &&
                net_->delay(other.transition) > 0 && values[edges[i].target].settled &&
                values.is_best(node, edges[i])) {
                best = other;
            }
        }
        return best.transition;
    }

    static constexpr int kUseless = 4;

    const Net* net_;
    std::shared_ptr<const GridPolicy> policy_;
    std::unique_ptr<Controller> stand_in_;
    Time step_;
    AgedState rounded_;
    Packer packer_;
    std::vector<Time> thresholds_;
    std::vector<Option> options_;
};

}  // namespace

std::unique_ptr<Controller> make_optimal_controller(const Net& net, const OptimalPolicy& policy,
                                                    std::unique_ptr<Controller> stand_in) {
    return std::make_unique<OptimalController>(net, policy.grid, std::move(stand_in));
}

}  // namespace tokenrace::core
