#pragma once

#include <deque>
#include <optional>

#include "analysis/campaign/assignment.hpp"

namespace tokenrace::core {

/// A thread or a rank that takes assignments.
struct Executor {
    int threads = 1;
    bool replicates = true;  ///< Whether it takes groups that have runs.
    bool opens = true;       ///< Whether it may be the first to work on a group.
};

/// Decides which assignment each free executor gets, and adds up the replies. It does no work and knows no
/// clock.
///
/// Slices may come back in any order. A group's tally takes them in only as they join up with run 0, and no
/// slice passes a count at which an experiment may stop. So a tally depends on its number of runs alone.
class Dispatcher {
public:
    /// `progress` has an item for each group. Unless it `finishes` them, a group is done when its runs are.
    Dispatcher(const std::vector<Group>& groups, std::vector<Progress> progress,
               const std::vector<Executor>& executors, bool finishes);

    /// Nothing when the executor has an assignment already, or there is none for it now.
    [[nodiscard]] std::optional<Assignment> next_assignment(std::size_t executor);
    /// Takes the reply, whose status is `answered`, to the executor's assignment. Returns whether `progress`
    /// changed.
    bool accept(std::size_t executor, Reply reply);

    [[nodiscard]] bool is_done() const { return unfinished_ == 0; }
    /// From 0 to 1.
    [[nodiscard]] double share_done() const;
    [[nodiscard]] std::vector<Progress> progress() const;
    /// Runs added since the start, counted once for each experiment.
    [[nodiscard]] std::uint64_t new_runs() const { return new_runs_; }

private:
    struct Slice {
        std::uint64_t end = 0;
        BatchTally tally;
    };
    struct OpenGroup {
        std::vector<ExperimentShape> experiments;  // empty until the `open` assignment is back
        BatchTally tally;
        std::uint64_t runs = 0;    // in `tally`
        std::uint64_t handed = 0;  // the first run that no executor has been given
        std::uint64_t end = 0;     // where the next experiment may stop; equal to `runs` when all have
        std::vector<bool> active;
        std::size_t active_experiments = 0;
        std::map<std::uint64_t, Slice> early;  // by first run; they do not touch
        bool is_closed = false;                // nothing more is to be handed out
    };
    struct ExecutorState {
        Executor executor;
        std::optional<Assignment> assignment;  // without its tally
        std::optional<std::size_t> group;
        double runs_per_second = 0;  // on `group`, like the next two
        std::uint64_t last_count = 0;
        std::size_t runs_at_once = 1;
    };

    [[nodiscard]] std::optional<std::size_t> choose_group(const ExecutorState& state);
    [[nodiscard]] bool has_work(std::size_t group) const;
    [[nodiscard]] std::uint64_t slice_size(const ExecutorState& state, const OpenGroup& open) const;
    bool add_slice(OpenGroup& open, std::uint64_t first, Slice slice);
    void plan_runs(OpenGroup& open);
    void close(std::size_t group, Json answer);

    std::vector<Progress> progress_;  // out of date for the groups in `open_`
    std::vector<ExecutorState> executors_;
    std::deque<std::size_t> waiting_plain_, waiting_replicated_;
    std::map<std::size_t, OpenGroup> open_;
    bool finishes_;
    std::size_t unfinished_ = 0;
    std::size_t kept_tally_bytes_ = 0;
    std::uint64_t new_runs_ = 0;
};

}  // namespace tokenrace::core
