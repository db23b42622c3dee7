// Where a chain ends up, and how long that takes.
#pragma once

#include "engine/markov/bounded.hpp"
#include "engine/markov/sparse_rows.hpp"

namespace tokenrace::core {

/// A chain in continuous time. Every state can be reached from the start, unless it has no way out either.
struct MarkovChain {
    SparseRows rates;
    std::vector<double> start;  ///< The probabilities at time 0 of the first states; the rest have none.
};

/// The sets of states that are never left, and within which each state leads to every other.
struct ClosedClasses {
    explicit ClosedClasses(const SparseRows& rates);

    std::vector<Row> class_of;  ///< kNoRow for a state that is left for good sooner or later.
    Row count = 0;
};

struct Absorption {
    BoundedVector times;           ///< The mean time in each state before a closed class is entered.
    std::vector<Bounded> chances;  ///< That of each class to be the one.
};

/// `tolerance` is the relative error aimed at, here and below. Both throw NoAnswer as the solver does.
[[nodiscard]] Absorption absorb(const MarkovChain& chain, const ClosedClasses& classes, double tolerance);

/// The long-run share of time in each state, averaged over the closed classes.
[[nodiscard]] BoundedVector long_run_distribution(const MarkovChain& chain, const ClosedClasses& classes,
                                                  double tolerance);

}  // namespace tokenrace::core
