// Exhaustive answers for tiny nets, on the plain rules alone.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::test {

struct PolicyValue {
    double reach = 0;
    double duration = 0;  ///< Mean of the runs that reach the goal.
};

/// Tries every policy under `restart` memory: the greatest probability of the goal, then the least duration.
/// Nothing when there are more than `most_policies`. Every uncontrollable transition must be exponential.
[[nodiscard]] std::optional<PolicyValue> best_of_all_policies(const Model& model, int most_policies);

/// (makespan, sum of hazard times wait) of the plans that no other beats, by rising makespan.
/// The net must be bounded.
[[nodiscard]] std::vector<std::pair<double, double>> front_of_all_plans(const Model& model);

}  // namespace tokenrace::test
