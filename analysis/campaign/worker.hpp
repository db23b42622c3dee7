#pragma once

#include <optional>

#include "analysis/campaign/assignment.hpp"

namespace tokenrace::core {

/// Does assignments, one at a time. Keeps the last group prepared, with its simulators.
class Worker {
public:
    /// `groups` must outlive the worker. `sources` are the files that their requests name.
    Worker(const std::vector<Group>& groups, Preparer preparer, std::map<std::string, Source> sources,
           Listener listener);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    /// What goes wrong is in the reply.
    [[nodiscard]] Reply perform(const Assignment& assignment, int threads);

    [[nodiscard]] bool has_prepared(std::size_t group) const { return group_ == group; }
    /// One for each request of `group`. Throws InputError and Interrupted.
    [[nodiscard]] std::vector<Answer> results(std::size_t group, const BatchTally& tally);

private:
    void prepare(std::size_t group);
    void carry_out(const Assignment& assignment, Reply& reply);
    /// Why the saved runs of an `open` assignment cannot be continued; empty when they can.
    [[nodiscard]] std::string misfit(const Assignment& assignment) const;
    [[nodiscard]] Answer result(std::size_t experiment, const BatchTally& tally) const;
    [[nodiscard]] Json answer(const Assignment& assignment);
    [[nodiscard]] Json difference(std::size_t pair, const BatchTally& tally) const;

    struct Prepared {
        Experiment<Answer> experiment;
        std::size_t first_arm = 0;
        std::size_t first_pair = 0;
        double seconds = 0;
    };

    const std::vector<Group>* groups_;
    Preparer preparer_;
    Session session_;
    std::optional<std::size_t> group_;
    std::vector<Prepared> experiments_;
    Batch batch_{{}};
};

}  // namespace tokenrace::core
