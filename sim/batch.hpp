// Replications on all cores.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "sim/tally.hpp"

namespace tokenrace::core {

/// One thing to simulate.
struct Arm {
    std::shared_ptr<const Net> net;
    SimulatorFactory simulators;
    Time deadline = kNever;
    bool gathers_usage = false;
};

struct BatchTally {
    std::vector<Tally> arms;
    std::vector<PairTally> pairs;

    [[nodiscard]] std::uint64_t runs() const { return arms.empty() ? 0 : arms.front().runs; }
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

    /// Tallies `count` runs numbered from `first`. Throws Interrupted after Ctrl-C.
    [[nodiscard]] BatchTally run(std::uint64_t first, std::uint64_t count);

    [[nodiscard]] const std::vector<Arm>& arms() const { return arms_; }
    [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

private:
    struct Workers;
    std::vector<Arm> arms_;
    std::vector<Pair> pairs_;
    std::unique_ptr<Workers> workers_;
};

}  // namespace tokenrace::core
