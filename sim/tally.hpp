// Sums over runs. They are whole numbers, so any split of the runs gives the same bits.
#pragma once

#include <array>

#include "sim/simulator.hpp"

namespace tokenrace::core {

struct Tally {
    std::uint64_t runs = 0;
    std::array<std::uint64_t, kOutcomeNames.size()> outcomes{};
    std::uint64_t deviated = 0;
    std::uint64_t late = 0;       ///< Runs that did not reach the goal by the deadline.
    std::uint64_t undecided = 0;  ///< Those of `late` that were cut off before it, and so may not be late.
    std::uint64_t firings = 0;
    std::uint64_t guesses = 0;
    Moments durations;  ///< Of the runs that reached the goal, like `histogram`.
    Histogram histogram;
    Moments objective;  ///< Of those of them that have one.
    Totals totals;

    [[nodiscard]] std::uint64_t count(Outcome outcome) const {
        return outcomes[static_cast<std::size_t>(outcome)];
    }
    void add(const RunResult& run, Time deadline);
    void merge(const Tally& other);
    friend bool operator==(const Tally&, const Tally&) = default;
};

/// One figure of two arms, over the run numbers in which both reached the goal.
struct PairedMoments {
    Moments first, second;
    WideSum products;

    void add(Time a, Time b);
    void merge(const PairedMoments& other);
    friend bool operator==(const PairedMoments&, const PairedMoments&) = default;
};

struct PairTally {
    PairedMoments durations, objective;

    void add(const RunResult& a, const RunResult& b);
    void merge(const PairTally& other);
    friend bool operator==(const PairTally&, const PairTally&) = default;
};

}  // namespace tokenrace::core
