// Measures of a net of exponential and immediate transitions under the race, each with a proven error.
#pragma once

#include "engine/markov/bounded.hpp"
#include "engine/net/quantities.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {

struct ExactLimits {
    std::size_t max_states = kDefaultMaxStates;
    /// The relative error to aim at. A small chain is solved more precisely, because that costs little.
    double tolerance = 1e-6;
};

struct ExactMeans {
    std::vector<Bounded> values;  ///< One for each quantity.
    std::size_t states = 0;
    /// For the long run. With several, `values` are means over where a run may end up.
    std::size_t closed_classes = 0;
    std::size_t dead_classes = 0;  ///< Those of them in which nothing fires.
    /// For each place, the probability of each number of tokens, up to kMostLevels, which takes the rest.
    std::vector<std::vector<double>> levels;
    static constexpr std::size_t kMostLevels = 4096;
};

struct ExactArrival {
    Bounded value;
    std::size_t states = 0;
};

// Each of these needs `why_not_markovian(net)` to be empty. They throw NoAnswer past a limit, and
// TimelessTrap.

/// At time `at`, or in the long run. The goal and the constraints play no part.
[[nodiscard]] ExactMeans exact_means(const Net& net, std::span<const NetQuantity> quantities,
                                     std::optional<double> at, const ExactLimits& limits);

/// The probability of a hit by time `by`, which may be infinite; or, with `complement`, of none.
[[nodiscard]] ExactArrival exact_chance(const Net& net, const Arrival& arrival, double by, bool complement,
                                        const ExactLimits& limits);

/// The mean time to a hit. Infinite when a run may have none.
[[nodiscard]] ExactArrival exact_time_to(const Net& net, const Arrival& arrival, const ExactLimits& limits);

}  // namespace tokenrace::core
