#pragma once

#include <optional>

#include "commands/campaign/task.hpp"

namespace tokenrace::core {

/// Does tasks, one at a time. Keeps the last unit prepared, with its simulators.
class Worker {
public:
    /// `units` must outlive the worker. `sources` are the files that their requests name.
    Worker(const std::vector<Unit>& units, std::map<std::string, Source> sources);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    /// What goes wrong is in the reply.
    [[nodiscard]] Reply perform(const Task& task, int threads);

    [[nodiscard]] bool has_prepared(std::size_t unit) const { return unit_ == unit; }
    /// One for each request of `unit`. Throws InputError and Interrupted.
    [[nodiscard]] std::vector<Result> results(std::size_t unit, const BatchTally& tally);
    [[nodiscard]] std::vector<std::string> take_warnings();

private:
    void prepare(std::size_t unit);
    void carry_out(const Task& task, Reply& reply);
    /// Why the saved runs of an `open` task cannot be continued; empty when they can.
    [[nodiscard]] std::string misfit(const Task& task) const;
    [[nodiscard]] Result result(std::size_t job, const BatchTally& tally) const;
    [[nodiscard]] Json answer(const Task& task);
    [[nodiscard]] Json difference(std::size_t pair, const BatchTally& tally) const;

    struct Prepared {
        Job job;
        std::size_t first_arm = 0;
        double seconds = 0;
    };

    const std::vector<Unit>* units_;
    Session session_;
    std::vector<std::string> warnings_;
    std::optional<std::size_t> unit_;
    std::vector<Prepared> jobs_;
    Batch batch_{{}};
};

}  // namespace tokenrace::core
