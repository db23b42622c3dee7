// Who picks the controllable transitions in a run.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "tokenrace/model.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace {

class Run;

/// An enabled transition that the controller may name.
struct Choice {
    TransitionId transition = 0;
    double wait = 0;  ///< Until it can fire.
};

/// What a controller sees. The spans last only for the call.
struct Observation {
    double time = 0;
    std::span<const Tokens> marking;   ///< By place.
    std::span<const Choice> choices;   ///< In declaration order. May be empty.
    std::optional<TransitionId> last;  ///< What has just fired; empty at the start.
    std::uint64_t seed = 0;            ///< For your own random numbers. Fixed within a run.
};

/// Asked at the start and after every firing. It names one of the choices, which fires after its wait unless
/// an uncontrollable transition comes first, or it returns nothing to wait for one of those.
///
/// Each run gets a fresh copy, so what a mutable lambda captures by value is its memory of that run. Copies
/// run on several threads at once.
using CustomController = std::function<std::optional<TransitionId>(const Observation&)>;

/// A controller for nets and shops alike. It gets a copy of the run at a decision, with luck of its own, and
/// returns one of its `choices()` or `Run::kWait`. It may step and copy that run to look ahead. It is called
/// on several threads at once, and should remember nothing.
using RunController = std::function<std::uint32_t(Run&)>;

/// A dispatching rule for a shop. It gets the attributes of a waiting step that `--rule` can read, and a free
/// resource takes the step of the least value. It is called on several threads at once.
using RuleFunction = std::function<double(const std::map<std::string, double>& attributes)>;

/// The values of the program's `--controller`. For a net, `automatic` is `mpc`, or `race` when the goal is a
/// deadlock. For a shop it is `tuned`. Those from `fifo` on are dispatching rules, which only a shop can
/// take.
enum class BuiltInController {
    automatic,
    mpc,
    race,
    plan,
    optimal,
    rollout,
    tuned,
    fifo,
    spt,
    lpt,
    edd,
    mwkr,
    lrm,
    mod,
    atc,
    rule
};

using AnyController = std::variant<BuiltInController, CustomController>;

/// Options of single controllers. An empty field has the default of the program's option of that name.
struct ControllerOptions {
    std::optional<Durations> durations;  ///< For `plan`, like the next two.
    std::optional<std::uint64_t> plan_budget;
    std::optional<double> max_risk;
    std::optional<double> grid;  ///< For `optimal`.
    std::optional<BuiltInController>
        base;  ///< For `rollout`, like the next two: `race`, `mpc`, `plan` or `tuned`.
    std::optional<std::uint64_t> rollouts, rollout_budget;
    std::optional<std::uint64_t> tuning_budget;   ///< For `tuned`, like the next two.
    std::optional<std::filesystem::path> policy;  ///< Is followed, in place of one that is fitted.
    std::optional<std::filesystem::path> save_policy;
    std::optional<std::string> rule;  ///< For `rule`: the formula whose least value goes first.
    /// Either decides in place of the controller, which must then be left at `automatic`.
    RunController function;
    RuleFunction rule_function;
};

/// What the making of a controller found out. Only the part of the controller that ran is set.
struct ControllerReport {
    struct FollowedPlan {
        double makespan = 0;
        bool optimal = false;
        std::string failure;  ///< When not empty, why there is no plan to follow.
    };
    struct Policy {
        struct Grid {
            double step = 0;
            double value = 0;                   ///< The expected duration on it.
            std::optional<double> change;       ///< In `value`, by the last halving of the step.
            bool has_regions = false;           ///< It also keeps the order of the clocks within a step.
            double goal_probability_error = 0;  ///< An estimate.
        };
        /// Runs of the policy on random numbers of their own.
        struct Check {
            std::uint64_t runs = 0, reached = 0;
            double mean = 0;  ///< Duration of the runs that reached the goal.
            bool passed =
                false;  ///< If not, the policy has no upper bound, and its goal is not called certain.
        };
        double goal_probability = 0;  ///< The greatest there is. At 0 nothing else is set, and `mpc` runs.
        double expected = 0, lower = 0, upper = 0;
        double chance_of_leaving = 0;  ///< That a run leaves the solved states, and `mpc` takes over.
        std::optional<Grid> grid;      ///< Empty when no time was rounded.
        bool refinement_hit_limit = false;
        std::uint64_t states = 0, bytes = 0;
        double seconds = 0;
        bool goal_is_certain = false;  ///< In the plant, and not only on the grid.
        Check check;
    };
    struct Rollout {
        std::string base;
        std::uint64_t rollouts = 0, budget = 0;
    };
    /// How the fitted policy fared on random numbers that it was not fitted on. Empty for one that was read.
    struct Tuned {
        std::string baseline;          ///< The controller that it is set against.
        bool is_baseline = false;      ///< Nothing better was found, so that one decides.
        double baseline_mean = 0;      ///< Over the runs in which both reached the goal, like `gain`.
        std::optional<Interval> gain;  ///< The baseline's mean less the policy's, paired.
        std::uint64_t runs = 0, misses = 0, baseline_misses = 0;
        std::uint64_t candidates = 0, work = 0, budget = 0;
    };

    std::string name;  ///< As `--controller` spells it, or "custom".
    std::optional<FollowedPlan> plan;
    std::optional<Policy> policy;
    std::optional<Rollout> rollout;
    std::vector<std::string> caveats;  ///< Where the formulas for mean durations do not apply.
    std::optional<Tuned> tuned;
    std::optional<Awaiting> awaiting;  ///< What `mpc` or `plan` leaves unused.
};

}  // namespace tokenrace
