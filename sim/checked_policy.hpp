// The optimal policy, held against runs of its own.
#pragma once

#include "engine/policy/optimal.hpp"

namespace tokenrace::core {

struct PolicyCheck {
    std::uint64_t runs = 0;
    std::uint64_t reached = 0;
    std::uint64_t unfinished = 0;  ///< Runs that met the check's limit on firings.
    double mean = 0;               ///< Duration of the runs that reached the goal.
    /// The runs fit the bounds and the goal's probability. Chance alone denies that about once in a million.
    bool agrees = true;
};

struct CheckedPolicy {
    OptimalPolicy policy;  ///< Without bounds or certainty, if the check failed.
    PolicyCheck check;
};

/// Simulates `policy` on random numbers that no other run uses. `stand_in` is as for its controller.
[[nodiscard]] PolicyCheck check_policy(const std::shared_ptr<const Net>& net, const OptimalPolicy& policy,
                                       const ControllerFactory& stand_in, Memory memory);

/// As `solve_optimal`. A policy on points that fails its check is solved again on regions.
[[nodiscard]] CheckedPolicy solve_and_check(const std::shared_ptr<const Net>& net, OptimalOptions options,
                                            const ControllerFactory& stand_in);

}  // namespace tokenrace::core
