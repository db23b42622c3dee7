// Replications on all cores.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "sim/tally.hpp"

namespace tokenrace::core {

/// One thing to simulate.
struct Arm {
    TimeScale scale;
    SimulatorFactory simulators;
    Time deadline = kNever;
};

/// A run that had no answer, such as one in which a place overflowed.
struct RunFailure {
    std::uint64_t run = 0;
    std::string reason;
    friend bool operator==(const RunFailure&, const RunFailure&) = default;
};

struct BatchTally {
    std::vector<Tally> arms;
    std::vector<PairTally> pairs;
    /// By arm, the failed run of the lowest number. The sums of such an arm, and of its pairs, mean nothing.
    std::map<std::size_t, RunFailure> failures;

    /// Of the arm that has most.
    [[nodiscard]] std::uint64_t runs() const;
    void merge(const BatchTally& other);
    friend bool operator==(const BatchTally&, const BatchTally&) = default;
};

/// Arms that are run on the same run numbers. Keeps each thread's simulators, and so their caches.
class Batch {
public:
    using Pair = std::pair<std::size_t, std::size_t>;  ///< Two arms whose durations are compared.

    explicit Batch(std::vector<Arm> arms, std::vector<Pair> pairs = {});
    Batch(Batch&&) noexcept;
    Batch& operator=(Batch&&) noexcept;
    ~Batch();

    /// Tallies `count` runs numbered from `first`. Throws Interrupted after Ctrl-C, and NoAnswer when a run
    /// does.
    [[nodiscard]] BatchTally run(std::uint64_t first, std::uint64_t count);
    /// The same for the arms that are `active`, except that a run without an answer goes into `failures`.
    [[nodiscard]] BatchTally run_arms(std::uint64_t first, std::uint64_t count,
                                      const std::vector<bool>& active);

    /// How many runs a thread does side by side, as far as its runs so far have shown.
    [[nodiscard]] std::size_t runs_at_once() const;
    [[nodiscard]] const std::vector<Arm>& arms() const { return arms_; }
    [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

private:
    class Worker;
    std::vector<Arm> arms_;
    std::vector<Pair> pairs_;
    std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace tokenrace::core
