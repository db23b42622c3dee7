// Schedules, and their risk.
#pragma once

#include <span>

#include "tokenrace/load.hpp"
#include "tokenrace/options.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace {

enum class Planner { automatic, mpc, dijkstra, astar, beam };
/// The lower bound on the time left: `--heuristic`.
enum class Bound { path, tree, load, best };

/// An empty field has the default of the program's option of that name.
struct PlanOptions {
    Scenario scenario = Scenario::nominal;
    Planner planner = Planner::automatic;
    std::optional<double> time_limit;  ///< Seconds. The best plan so far is then the answer.
    SearchOptions search;
    std::optional<Bound> heuristic;
    std::optional<std::uint64_t> max_expanded, beam_global, beam_local;
    std::optional<bool> beam_deepest_first;
    bool grade = false;  ///< Also run `automatic`, and compare.
    Durations durations = Durations::nominal;
    std::optional<double> max_risk;
    bool pareto = false;
    std::optional<int> threads;
    Listener listener;
    std::optional<Objective> objective;  ///< For a shop.
};

struct Step {
    TransitionId transition = 0;
    double time = 0;  ///< From the start.
};

/// How likely an uncontrollable firing is before a plan ends, other than the constants that it foresees.
struct Risk {
    double belief = 0;  ///< The share of the plan's markings that enable an uncontrollable transition.
    /// Both are empty when the plan enables a transition whose law is not exponential.
    std::optional<double> exact;
    std::optional<double> proposition1;  ///< Of Lefebvre (2017): for exponential waits. Never above `exact`.
};

struct Plan {
    /// The plan of the default planner, beside this one.
    struct Grade {
        double reference = 0;
        bool reference_is_optimal = false;
    };
    /// `makespan` is then on mean durations: D1 of Hayane and Lefebvre.
    struct OnMeans {
        std::vector<std::optional<double>> delays;  ///< By transition; empty for a failure or a repair.
        double nominal_makespan = 0;                ///< D2: this plan, with no failure.
        std::optional<double> naive_makespan;       ///< D3: the failure-blind plan, on mean durations.
        std::vector<std::string> caveats;
    };
    /// A plan that no other beats in both makespan and risk.
    struct FrontPoint {
        std::vector<Step> firings;
        double makespan = 0, risk = 0;
        double exposure = 0;  ///< -log(1 - risk)
        bool proved = false;
    };
    struct Job {
        std::string name;
        std::uint64_t executions = 0;
        std::vector<std::pair<std::string, std::uint64_t>> operations;  ///< With how often each is done.
        std::optional<double> mean_duration;  ///< Of one execution, with the shop to itself.
    };
    struct Operation {
        std::string job, operation;
        std::vector<std::string> resources;
        double start = 0, end = 0;  ///< With the set-up, and with any pause between shifts.
        ShopIndex job_index = 0, operation_index = 0;
        std::vector<UnitId> units;  ///< Those that `resources` name.
        std::optional<std::uint64_t>
            execution;     ///< From 0. A plan on the shop's net does not tell them apart.
        double setup = 0;  ///< Its length, without pauses.
        double work_start = 0;
        double leave = 0;  ///< When the part lets go of the units. On the shop's net it is given as `end`.
        bool was_under_way = false;  ///< At time 0.
    };
    struct Value {
        Objective name = Objective::makespan;
        double value = 0;
        double lower_bound = 0;  ///< No plan has less.
    };
    struct Order {
        ShopIndex job = 0;
        std::string name;
        double finish = 0;
        std::optional<double> due;
        double tardiness = 0;  ///< Not weighted.
    };
    /// Of a unit that is down at time 0.
    struct Repair {
        UnitId unit;
        std::optional<UnitId> crew;
        double start = 0, end = 0;
    };

    /// In order. A constant among them is due at its time. A random transition is awaited, at its mean delay.
    std::vector<Step> firings;
    double makespan = 0;
    double lower_bound = 0;  ///< No plan is shorter that counts on as few random firings.
    bool optimal = false;    ///< Proved, among the plans that count on no random firing.
    std::uint64_t expanded = 0;
    bool stopped_by_time_limit = false;  ///< Another call may then give another plan.
    std::string note;                    ///< Why the search stopped short of a proof.
    Risk risk;
    std::optional<Grade> grade;
    std::optional<OnMeans> means;
    std::vector<FrontPoint> pareto;  ///< By rising makespan.
    bool pareto_complete = false;
    std::vector<Job> jobs;  ///< For a shop, like `operations`.
    std::vector<Operation> operations;
    std::vector<std::string> warnings;
    std::string error;  ///< Why there is no plan. `plan` throws it as NoAnswer.
    std::optional<Awaiting> awaiting;

    // For a shop. Unless it was planned on its net, `firings`, `risk` and `means` are empty.
    std::optional<Value> objective;  ///< `optimal` is about this.
    std::vector<Order> orders;       ///< Those that have something to do.
    std::vector<Repair> repairs;
};

/// Throws InputError for a bad model or option, and NoAnswer when no plan is found.
[[nodiscard, gnu::visibility("default")]] Plan plan(const Plant& plant, const PlanOptions& options = {});
[[nodiscard, gnu::visibility("default")]] Plan plan(const Model& model, const PlanOptions& options = {});

/// Throws InputError when the steps are out of order or one is not enabled.
[[nodiscard, gnu::visibility("default")]] Risk assess_risk(const Model& model, std::span<const Step> firings);

}  // namespace tokenrace
