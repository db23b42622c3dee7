// The moves of the local search. Most undo a wait on the longest path to a job that costs something.
#pragma once

#include "engine/scheduling/move_rng.hpp"
#include "engine/scheduling/rearranger.hpp"

namespace tokenrace::core::scheduling {

class Neighbourhood {
public:
    Neighbourhood(const Workload& work, const Scorer& scorer, const Decoder& decoder, Sequence& sequence,
                  MoveRng& rng);

    /// Call it whenever the decoder has kept a sequence.
    void refresh();
    /// Makes a random move. Nothing when that came to no change.
    [[nodiscard]] std::optional<Change> propose();
    void undo() { rearranger_.undo(); }

private:
    [[nodiscard]] StepId pick_end();
    void trace_path(StepId end);
    [[nodiscard]] const Way& way_of(StepId id) const { return work_->ways[sequence_->ways[id]]; }
    [[nodiscard]] bool is_in_use(StepId id) const { return sequence_->ways[id] != kNone; }
    /// The next step on the first unit of `id`, within reach; or kNone.
    [[nodiscard]] StepId neighbour(StepId id, Direction direction) const;
    [[nodiscard]] std::uint32_t position_at(Time time) const;

    bool move();
    bool pass(StepId id, StepId rival);
    void overtake(StepId id, StepId rival);
    void slide(StepId id, Direction direction);
    bool change_way(StepId id);
    bool change_option(StepId id);
    bool regroup(StepId id);

    const Workload* work_;
    const Scorer* scorer_;
    const Decoder* decoder_;
    Sequence* sequence_;
    MoveRng* rng_;
    Rearranger rearranger_;
    bool has_ways_ = false;
    bool is_far_ = false;               // the move has shifted a whole execution
    StepId last_ = 0;                   // of all
    std::vector<StepId> costly_;        // the last steps of jobs that cost something
    std::vector<StepId> path_, waits_;  // a longest path from its end, and those on it that wait for a unit
    std::vector<StepId> group_;
    std::vector<std::uint32_t> targets_;
};

}  // namespace tokenrace::core::scheduling
