#pragma once

#include <deque>
#include <optional>

#include "commands/campaign/task.hpp"

namespace tokenrace::core {

/// A thread or a rank that takes tasks.
struct Hand {
    int threads = 1;
    bool replicates = true;  ///< Whether it takes units that have runs.
    bool opens = true;       ///< Whether it may be the first to work on a unit.
};

/// Decides which task each free hand gets, and adds up the replies. It does no work and knows no clock.
///
/// Slices may come back in any order. A unit's tally takes them in only as they join up with run 0, and no
/// slice passes a count at which a job may stop. So a tally depends on its number of runs alone.
class Dispatcher {
public:
    /// `progress` has an item for each unit. Unless it `finishes` them, a unit is done when its runs are.
    Dispatcher(const std::vector<Unit>& units, std::vector<Progress> progress, const std::vector<Hand>& hands,
               bool finishes);

    /// Nothing when the hand has a task already, or there is none for it now.
    [[nodiscard]] std::optional<Task> next_task(std::size_t hand);
    /// Takes the reply, whose status is `answered`, to the hand's task. Returns whether `progress` changed.
    bool accept(std::size_t hand, Reply reply);

    [[nodiscard]] bool is_done() const { return unfinished_ == 0; }
    /// From 0 to 1.
    [[nodiscard]] double share_done() const;
    [[nodiscard]] std::vector<Progress> progress() const;
    /// Runs added since the start, counted once for each job.
    [[nodiscard]] std::uint64_t new_runs() const { return new_runs_; }

private:
    struct Slice {
        std::uint64_t end = 0;
        BatchTally tally;
    };
    struct OpenUnit {
        std::vector<JobShape> jobs;  // empty until the `open` task is back
        BatchTally tally;
        std::uint64_t runs = 0;    // in `tally`
        std::uint64_t handed = 0;  // the first run that no hand has been given
        std::uint64_t end = 0;     // where the next job may stop; equal to `runs` when all have
        std::vector<bool> active;
        std::size_t active_jobs = 0;
        std::map<std::uint64_t, Slice> early;  // by first run; they do not touch
        bool is_closed = false;                // nothing more is to be handed out
    };
    struct HandState {
        Hand hand;
        std::optional<Task> task;  // without its tally
        std::optional<std::size_t> unit;
        double runs_per_second = 0;  // on `unit`, like `last_count`
        std::uint64_t last_count = 0;
    };

    [[nodiscard]] std::optional<std::size_t> choose_unit(const HandState& state);
    [[nodiscard]] bool has_work(std::size_t unit) const;
    [[nodiscard]] std::uint64_t slice_size(const HandState& state, const OpenUnit& open) const;
    bool add_slice(OpenUnit& open, std::uint64_t first, Slice slice);
    void plan_runs(OpenUnit& open);
    void close(std::size_t unit, Json answer);

    std::vector<Progress> progress_;  // out of date for the units in `open_`
    std::vector<HandState> hands_;
    std::deque<std::size_t> waiting_plain_, waiting_replicated_;
    std::map<std::size_t, OpenUnit> open_;
    bool finishes_;
    std::size_t unfinished_ = 0;
    std::size_t kept_tally_bytes_ = 0;
    std::uint64_t new_runs_ = 0;
};

}  // namespace tokenrace::core
