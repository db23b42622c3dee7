// Equations 2 and 3 of Hayane and Lefebvre, for any number of things that can fail.
// docs/routing-paper.md derives them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

struct FailureMode {
    double rate = 0;
    Timing repair;  ///< Any law but `unknown`.
};

/// Something that must stay up throughout an operation. It fails independently of the others.
struct Vulnerability {
    std::vector<FailureMode> modes;
    bool is_resource = false;  ///< It fails before the operation too, and is met in its steady state.
};

/// Equation 2: mean time for work that starts over after each failure, when all is up at first.
/// Nothing unless `work` is fixed or exponential.
[[nodiscard]] std::optional<double> restart_time(const Timing& work, std::span<const Vulnerability> causes);

struct FirstWait {
    double mean = 0;
    bool is_exact = true;  ///< Otherwise a lower bound: the wait for the worst resource alone.
};

/// The term that equation 3 adds: mean time until all is up for the first time.
[[nodiscard]] FirstWait first_wait(std::span<const Vulnerability> causes);

/// Mean time of one execution of `job` with the shop to itself, by its best choices. Parallel branches count
/// as the longest of their means.
[[nodiscard]] double mean_job_duration(const Shop& shop, const ShopJob& job);

}  // namespace tokenrace::core
