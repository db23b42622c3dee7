// What a search may spend, and on how many threads.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "engine/net/plan.hpp"
#include "engine/search/planner.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {

class SearchBudget {
public:
    explicit SearchBudget(const PlannerOptions& options) : options_(options) {}

    [[nodiscard]] const PlannerOptions& options() const { return options_; }
    /// Whether the time is up or the user has interrupted. Once true, it stays so.
    [[nodiscard]] bool must_stop() const { return interrupted() || watch_.seconds() >= options_.seconds; }

    /// Calls `task` with each index below `count`, on several threads if the options allow.
    void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const;

    /// Says in `result` which limit ended a search short of its proof. `full` is the limit on states.
    void explain_stop(PlanResult& result, bool full) const;

private:
    PlannerOptions options_;
    Stopwatch watch_;
};

}  // namespace tokenrace::core
