#include "engine/policy/optimal.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/bounds/net_structure.hpp"
#include "engine/net/constants.hpp"
#include "engine/net/survival.hpp"
#include "engine/policy/grid_policy.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// In ticks. A shorter step has no room for the centres of regions.
constexpr Time kLeastStepOfRegions = Time{1} << 12;
/// The first grid of regions may take this fraction of the limit on states, before points are tried.
constexpr std::size_t kShareOfRegions = 4;
constexpr double kRoundingOfBounds = 1e-12;

/// The last two changes that halving the step made to a figure.
class Changes {
public:
    void add(double change) { before_ = std::exchange(last_, change); }
    /// Changes fall fourfold at best, so a last one that is smaller still is luck.
    [[nodiscard]] double error() const { return std::max(std::abs(last_), std::abs(before_) / 4); }

private:
    double last_ = 0;
    double before_ = 0;
};

/// Solves on ever finer grids of one kind.
class Refinement {
public:
    Refinement(const Net& net, const OptimalOptions& options, TimeLeft& floor, GridKind kind)
        : net_(&net), options_(&options), floor_(&floor), kind_(kind) {}

    /// Nothing when the coarsest grid is too large.
    std::optional<OptimalPolicy> run() {
        const std::size_t share = kind_ == GridKind::regions ? kShareOfRegions : 1;
        if (!solve_on(coarsest_step(*net_, kind_), options_->max_states / share)) return std::nullopt;
        bool hit_limit = false;
        while (!hit_limit && !is_fine_enough()) hit_limit = !solve_on(step() / 2, options_->max_states);
        OptimalPolicy policy = summary();
        policy.refinement_hit_limit = hit_limit;
        return policy;
    }

    /// After `run`.
    [[nodiscard]] bool is_harmless() { return grid_->is_harmless(); }

private:
    [[nodiscard]] Time step() const { return grid_->process().grid().step(); }
    [[nodiscard]] std::size_t states() const { return grid_ ? grid_->process().states().size() : 0; }

    bool solve_on(Time step, std::size_t max_states) {
        if (kind_ == GridKind::regions && step < kLeastStepOfRegions) return false;
        auto finer = std::make_shared<GridPolicy>(*net_, options_->memory, step, kind_);
        if (!finer->solve(*floor_, max_states, states())) return false;
        if (grid_ && finer->start().reach > 0) {
            change_ = finer->start().duration() - grid_->start().duration();
            durations_.add(*change_);
            probabilities_.add(finer->start().reach - grid_->start().reach);
            ++halvings_;
        }
        coarser_states_ = states();
        grid_ = std::move(finer);
        return true;
    }

    [[nodiscard]] bool is_fine_enough() const {
        if (!grid_->process().has_rounded() || step() % 2 != 0 || grid_->start().reach == 0) return true;
        if (options_->step > 0) return step() <= options_->step;
        if (halvings_ == 0) return false;
        const auto count = static_cast<double>(states());
        if (count * count / static_cast<double>(coarser_states_) > static_cast<double>(options_->effort))
            return true;
        return halvings_ >= (is_often_exact() ? 1 : 2) &&
               durations_.error() <= options_->tolerance * grid_->start().duration() &&
               probabilities_.error() <= options_->tolerance;
    }

    /// Points keep the mean time of an exponential firing, so they are exact where the value is linear in it.
    [[nodiscard]] bool is_often_exact() const { return kind_ == GridKind::points && !ages_matter(*net_); }

    [[nodiscard]] OptimalPolicy summary() const {
        OptimalPolicy policy{grid_};
        const NodeValue& start = grid_->start();
        policy.goal_probability = start.reach;
        policy.step = grid_->process().has_rounded() ? step() : 0;
        if (start.reach == 0) return policy;
        policy.expected = policy.on_grid = start.duration();
        policy.lower = std::min(start.lower, start.time) / start.reach * (1 - kRoundingOfBounds);
        policy.upper = std::max(start.upper, start.time) / start.reach * (1 + kRoundingOfBounds);
        policy.floor = net_->scale().units((*floor_)(fresh_state(*net_, net_->initial_marking())));
        policy.deviation = grid_->deviation();
        policy.chance_of_leaving = grid_->chance_of_leaving();
        policy.has_regions = kind_ == GridKind::regions;
        policy.states = states();
        policy.bytes = grid_->bytes_used();
        if (policy.step > 0) add_error_of_grid(policy);
        return policy;
    }

    void add_error_of_grid(OptimalPolicy& policy) const {
        double error = std::numeric_limits<double>::infinity();
        if (change_) {
            // Richardson: the error falls with the square of the step, once it is small.
            if (std::abs(*change_) < policy.on_grid) policy.expected += *change_ / 3;
            policy.expected = std::max(policy.expected, policy.floor);
            const double unseen = is_often_exact() ? 0 : options_->tolerance * policy.expected;
            error = durations_.error() + unseen;
        }
        policy.change = change_;
        policy.lower =
            std::max(std::min(policy.lower, policy.expected) - error, std::min(policy.floor, policy.lower));
        policy.upper = std::max(policy.upper, policy.expected) + error;
        policy.goal_probability_error = change_ ? 4 * probabilities_.error() / 3 : 1;
    }

    const Net* net_;
    const OptimalOptions* options_;
    TimeLeft* floor_;
    GridKind kind_;
    std::shared_ptr<GridPolicy> grid_;
    std::size_t coarser_states_ = 0;
    int halvings_ = 0;
    std::optional<double> change_;
    Changes durations_, probabilities_;
};

/// Which of two events comes first can then change a run by much, however little time lies between them.
bool has_timeouts(const Net& net) {
    return std::ranges::any_of(net.uncontrollables(),
                               [&](TransitionId t) { return is_constant(net, t) && net.delay(t) > 0; });
}

OptimalPolicy checked_policy(OptimalPolicy policy, bool is_faithful) {
    if (policy.goal_probability == 0) throw NoChance();
    policy.goal_is_certain =
        policy.goal_probability == 1 && policy.chance_of_leaving == 0 && (policy.step == 0 || is_faithful);
    return policy;
}

std::optional<OptimalPolicy> solve_on_regions(const Net& net, const OptimalOptions& options,
                                              TimeLeft& floor) {
    Refinement regions(net, options, floor, GridKind::regions);
    const std::optional<OptimalPolicy> policy = regions.run();
    if (!policy) return std::nullopt;
    const auto is_on_grid = [&](Time end) { return policy->step == 0 || end % policy->step == 0; };
    return checked_policy(*policy,
                          std::ranges::all_of(ends_of_laws(net), is_on_grid) || regions.is_harmless());
}

}  // namespace

OptimalPolicy solve_optimal(const Net& net, const OptimalOptions& options) {
    require_known_laws(net, "the optimal controller");
    TimeLeft floor(
        std::make_shared<const NetStructure>(net, net.initial_marking(), NetStructure::Help::instant),
        Heuristic::best);
    const bool regions_first = options.prefers_regions || has_timeouts(net);
    if (regions_first) {
        if (std::optional<OptimalPolicy> policy = solve_on_regions(net, options, floor)) return *policy;
    }
    Refinement points(net, options, floor, GridKind::points);
    const std::optional<OptimalPolicy> policy = points.run();
    if (!policy) {
        throw NoAnswer(
            fmt::format("the optimal policy needs more than --max-states ({} states, or {} GB of them). "
                        "Raise that, or use --controller rollout, which stores none",
                        options.max_states, kMaxSearchBytes >> 30));
    }
    const bool is_faithful = policy->step == 0 || (!has_timeouts(net) && points.is_harmless());
    const bool claims_much = policy->goal_probability == 0 || policy->goal_probability == 1;
    if (!is_faithful && !regions_first && (claims_much || !ends_of_laws(net).empty())) {
        if (std::optional<OptimalPolicy> better = solve_on_regions(net, options, floor)) return *better;
    }
    return checked_policy(*policy, is_faithful);
}

}  // namespace tokenrace::core
