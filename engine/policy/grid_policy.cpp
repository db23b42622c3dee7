#include "engine/policy/grid_policy.hpp"

#include <cmath>
#include <queue>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kSmallestRound = 256;
/// From this many states on, the search stops for a policy that leaves them with a negligible probability.
constexpr std::size_t kStatesBeforeNeglect = 200'000;
constexpr double kNegligible = 1e-9;
constexpr double kRarityInDelays = 0.05;
/// The regret of a choice that gives up some of the probability of the goal.
constexpr double kRegretOfRisk = 1e12;
constexpr double kMostRegret = 1e24;

/// Nodes by least regret: the mean time given up on the way from the start. Among equals, the newest first.
class RegretQueue {
public:
    struct Item {
        float regret;
        NodeId node;
        bool operator<(const Item& other) const {
            return regret != other.regret ? regret > other.regret : node < other.node;
        }
    };

    /// `more` is counted from the node popped last. A node comes out once, at its least regret.
    /// Values that are only estimates can make `more` negative, or no number; a cycle must not gain by that.
    void push(NodeId node, double more) {
        if (least_.size() <= node)
            least_.resize(2 * std::size_t{node}, std::numeric_limits<float>::infinity());
        const auto regret = static_cast<float>(regret_ + std::fmin(std::fmax(more, 0), kMostRegret));
        if (regret >= least_[node]) return;
        least_[node] = regret;
        if (regret > regret_) {
            later_.push({regret, node});
        } else {
            now_.push_back(node);
        }
    }
    /// kNoNode when it is empty.
    NodeId pop() {
        while (now_.empty() && !later_.empty()) {
            const Item item = later_.top();
            later_.pop();
            regret_ = item.regret;
            if (item.regret == least_[item.node]) return item.node;
        }
        if (now_.empty()) return kNoNode;
        const NodeId node = now_.back();
        now_.pop_back();
        return node;
    }

private:
    float regret_ = 0;
    std::vector<float> least_;  // by node
    std::vector<NodeId> now_;
    std::priority_queue<Item> later_;
};

double median_delay(const Net& net) {
    std::vector<Time> delays;
    for (const TransitionId t : net.present()) {
        if (net.delay(t) > 0) delays.push_back(net.delay(t));
    }
    std::ranges::sort(delays);
    return delays.empty() ? 1 : net.scale().units(delays[(delays.size() - 1) / 2]);
}

}  // namespace

GridPolicy::GridPolicy(const Net& net, Memory memory, Time step, GridKind kind)
    : process_(net, memory, step, kind),
      values_(process_.graph()),
      rarity_cost_(kRarityInDelays * median_delay(net)) {}

bool GridPolicy::solve(TimeLeft& floor, std::size_t max_states, std::size_t first_round) try {
    // A round ends at `max_states`; only the expansion in progress may go further.
    process_.max_states = max_states + max_states / 8 + kSmallestRound;
    root_ = process_.start(floor);
    if (root_ > kDeadNode) values_.estimate(root_);
    for (std::size_t quota = first_round; !start().settled;) {
        expand_best(floor, std::max(quota, kSmallestRound), max_states);
        values_.solve(root_);
        if (start().settled) break;
        const std::size_t states = process_.states().size();
        if (states >= std::min(kStatesBeforeNeglect, max_states)) {
            if (const double chance = values_.chance_of_open(root_); chance < kNegligible) {
                chance_of_leaving_ = chance;
                break;
            }
        }
        if (states >= max_states) return false;
        quota = states / 2;
    }
    return true;
} catch (const TimedProcess::StateLimit&) {
    return false;
}

double GridPolicy::deviation() {
    return std::sqrt(
        std::fmax(values_.mean_square(root_) / start().reach - std::pow(start().duration(), 2), 0));
}

/// Walks from the start through the unsettled nodes, and expands the open ones that it comes to.
void GridPolicy::expand_best(TimeLeft& floor, std::size_t quota, std::size_t enough_states) {
    const DecisionGraph& graph = process_.graph();
    const NodeId first_new = graph.size();
    enough_states = std::min(enough_states, process_.states().size() + quota);

    RegretQueue queue;
    queue.push(root_, 0);
    for (NodeId node = queue.pop(); node != kNoNode; node = queue.pop()) {
        throw_if_interrupted();
        const double before = values_[node].duration();
        if (graph.kind(node) == DecisionKind::open) {
            process_.expand(node, floor);
            values_.estimate(node);
            if (process_.states().size() >= enough_states) return;
        }
        const NodeValue& value = values_[node];
        if (value.settled) continue;
        const std::span<const Edge> edges = graph.edges(node);
        for (std::size_t i = edges.size(); i-- > 0;) {
            const NodeId next = edges[i].target;
            if (values_[next].settled) continue;
            double regret = std::max(0.0, value.duration() - before * (1 + kValueTie));
            if (graph.kind(node) == DecisionKind::chance) {
                if (node >= first_new) regret -= rarity_cost_ * std::log(graph.branch(edges[i]).probability);
            } else if (!value.is_kept_by(values_[next])) {
                regret += kRegretOfRisk;
            } else if (i != value.choice) {
                regret += (values_.time_by(edges[i]) - value.time * (1 - 2 * kValueTie)) / value.reach;
            }
            queue.push(next, regret);
        }
    }
}

}  // namespace tokenrace::core
