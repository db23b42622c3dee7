// Each run's own result, which a tally does not keep.
#pragma once

#include <mutex>

#include "analysis/campaign/assignment.hpp"

namespace tokenrace::core {

/// Listens in on the first arm of an experiment.
class Recording {
public:
    /// The same experiments, for as long as this lives.
    [[nodiscard]] Preparer around(Preparer preparer);

    /// The first `runs` runs. Those that came from a checkpoint are done again.
    [[nodiscard]] std::vector<RunResult> results(std::uint64_t runs);
    [[nodiscard]] const std::optional<Arm>& arm() const { return arm_; }

    void add(std::uint64_t first, std::span<const RunResult> results);

private:
    std::optional<Arm> arm_;
    std::mutex mutex_;
    std::map<std::uint64_t, std::vector<RunResult>> stretches_;  // by first run
};

}  // namespace tokenrace::core
