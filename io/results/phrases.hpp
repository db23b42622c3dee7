// Pieces that several results share, for people and for JSON.
#pragma once

#include "io/output/numbers.hpp"
#include "io/results/answer.hpp"

namespace tokenrace::core {

/// "cell: plan, scenario 2"
[[nodiscard]] std::string title_of(const Problem& problem, std::string_view what);

[[nodiscard]] inline std::string estimate_text(const Interval& estimate) {
    return interval_text(estimate.value, estimate.low, estimate.high);
}
/// `[low, high]`, or null when there is no interval.
[[nodiscard]] Json ci95_json(const Interval& estimate);
/// `{probability, ci95}`.
[[nodiscard]] Json probability_json(const Interval& estimate);
/// Null when there is none, or it is infinite.
[[nodiscard]] Json number_or_null(std::optional<double> value);

/// "3 deadlock, 1 cut_off"
[[nodiscard]] std::string other_outcomes_text(const Simulation::Outcomes& outcomes);

/// Names with `separator` between them; "none" for no transition. A long list is cut short.
[[nodiscard]] std::string names_text(const Model& model, std::span<const TransitionId> transitions,
                                     std::string_view separator = ", ");
[[nodiscard]] Json names_json(const Model& model, std::span<const TransitionId> transitions);

[[nodiscard]] PlanReview review_plan(const Net& plant, std::span<const Step> steps);
[[nodiscard]] bool has_awaited_steps(const Net& plant, std::span<const Step> steps);
/// What follows "proved optimal", where `plant` has firings that a plan could count on.
[[nodiscard]] std::string_view scope_of_optimal(const Net& plant);
[[nodiscard]] Json awaiting_json(const Awaiting& awaiting);
/// "Counting on e2 at its mean delay, a plan takes about 12 time units"
[[nodiscard]] std::string awaiting_text(const Awaiting& awaiting);
/// The list under `firings`, with the steps that are uncontrollable in `plant` marked as certain or awaited.
[[nodiscard]] Json firings_json(const Net& plant, std::span<const Step> steps);

/// For a simulation in which no run missed `deadline`.
[[nodiscard]] std::string hint_of_rare_lateness(double deadline);

}  // namespace tokenrace::core
