#include "engine/search/search_budget.hpp"

#include <fmt/format.h>

#include "engine/support/parallel.hpp"

namespace tokenrace::core {

void SearchBudget::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
    if (!options_.parallel || count == 1) {
        for (std::size_t index = 0; index < count; ++index) task(index);
        return;
    }
    // Tasks start in the order of their indexes. Isolation keeps a thread that waits here from taking up a
    // long task of an outer loop.
    std::atomic<std::size_t> next{0};
    const auto threads = std::min<std::size_t>(count, threads_at_hand());
    side_by_side(threads, [&](std::size_t) {
        for (std::size_t index = next++; index < count; index = next++) task(index);
    });
}

void SearchBudget::explain_stop(PlanResult& result, bool full) const {
    std::string limit = fmt::format("the limit of {} expansions (--max-expanded)", options_.max_expanded);
    if (interrupted()) {
        limit = "an interruption";
    } else if (must_stop()) {
        limit = fmt::format("the time limit of {} s (--time-limit)", options_.seconds);
        result.timed_out = true;
    } else if (full) {
        limit = fmt::format("the limit of {} states (--max-states) or {} GB", options_.max_states,
                            kMaxSearchBytes >> 30);
    }
    result.reason = result.found ? fmt::format("The search stopped at {}.", limit)
                                 : fmt::format("the search found no plan before it stopped at {}", limit);
}

}  // namespace tokenrace::core
