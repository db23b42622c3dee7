// The makespan of a shop that is a flexible job shop and no more goes to the nets' tabu search and its
// proofs.
#pragma once

#include "engine/scheduling/annealing.hpp"
#include "engine/search/sequencing/sequencer.hpp"

namespace tokenrace::core::scheduling {

class JobShopSearch {
public:
    /// Null when `work` has calendars, set-ups, buffers, whole routes to choose from, large pools, or an
    /// operation that needs several units. `start` is a plan.
    [[nodiscard]] static std::unique_ptr<JobShopSearch> make(const Workload& work, const Sequence& start);

    JobShopSearch(const Workload& work, const Sequence& start);

    /// Improves `best`, and raises `floor`, a bound on the makespan. Returns the effort spent, which is at
    /// most `most`; 0 once there is nothing better to find.
    std::uint64_t advance(std::uint64_t wanted, std::uint64_t most, const SearchBudget& budget,
                          Candidate& best, Time& floor);

private:
    const Workload* work_;
    std::vector<StepId> steps_;  // by operation; kNone for one that stands for a release
    FlatLists<WayId> ways_;      // by operation, then by mode
    std::optional<sequencing::Sequencer> sequencer_;
};

}  // namespace tokenrace::core::scheduling
