// Sums over runs. They are whole numbers, so any split of the runs gives the same bits.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// An unsigned sum of products of two 64-bit numbers, least significant word first.
struct WideSum {
    std::array<std::uint64_t, 3> words{};

    void add(std::uint64_t a, std::uint64_t b = 1) {
        __extension__ using Wide = unsigned __int128;
        const Wide product = Wide{a} * b;
        const Wide sum = ((Wide{words[1]} << 64) | words[0]) + product;
        words = {static_cast<std::uint64_t>(sum), static_cast<std::uint64_t>(sum >> 64),
                 words[2] + (sum < product ? 1 : 0)};
    }
    void merge(const WideSum& other);
    [[nodiscard]] double value() const;
    friend bool operator==(const WideSum&, const WideSum&) = default;
};

struct Moments {
    std::uint64_t count = 0;
    WideSum sum, squares;

    void add(Time value) {
        ++count;
        sum.add(value);
        squares.add(value, value);
    }
    void merge(const Moments& other);
    friend bool operator==(const Moments&, const Moments&) = default;
};

/// Counts in buckets that are 2^-10 of their value wide.
class Histogram {
public:
    struct Bucket {
        std::uint64_t count = 0;
        Time least = kNever;
        Time most = 0;
        friend bool operator==(const Bucket&, const Bucket&) = default;
    };

    void add(Time value) { add({1, value, value}); }
    /// `part` must lie within one bucket, as those from `buckets` do.
    void add(const Bucket& part);
    void merge(const Histogram& other);
    /// Those that are not empty, ascending.
    [[nodiscard]] std::vector<Bucket> buckets() const;
    friend bool operator==(const Histogram& a, const Histogram& b) { return a.buckets() == b.buckets(); }

private:
    std::array<std::vector<Bucket>, 64> octaves_;
};

/// Totals over all runs, whatever their outcome.
struct Usage {
    std::vector<std::uint64_t> firings;  ///< By transition.
    std::vector<WideSum> token_time;     ///< By place: tokens times ticks.
    WideSum time;

    void add(const Net& net, const Schedule& run, Time duration);
    void merge(const Usage& other);
    friend bool operator==(const Usage&, const Usage&) = default;
};

struct Tally {
    std::uint64_t runs = 0;
    std::array<std::uint64_t, kOutcomeNames.size()> outcomes{};
    std::uint64_t deviated = 0;
    std::uint64_t late = 0;  ///< Runs that did not reach the goal by the deadline.
    std::uint64_t firings = 0;
    std::uint64_t guesses = 0;
    Moments durations;  ///< Of the runs that reached the goal, like `histogram`.
    Histogram histogram;
    Usage usage;  ///< Empty unless it was asked for.

    [[nodiscard]] std::uint64_t count(Outcome outcome) const {
        return outcomes[static_cast<std::size_t>(outcome)];
    }
    void add(const RunResult& run, Time deadline);
    void merge(const Tally& other);
    friend bool operator==(const Tally&, const Tally&) = default;
};

/// Durations of two arms, over the run numbers in which both reached the goal.
struct PairTally {
    Moments first, second;
    WideSum products;

    void add(const RunResult& a, const RunResult& b);
    void merge(const PairTally& other);
    friend bool operator==(const PairTally&, const PairTally&) = default;
};

}  // namespace tokenrace::core
