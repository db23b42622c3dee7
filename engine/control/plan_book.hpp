// The plans that a plan controller follows, one for each marking that it had to plan from.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "engine/control/plan_order.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/search/planner.hpp"

namespace tokenrace::core {

struct BookedPlan {
    PlanResult result;
    PlanOrder order;
};

/// Safe to use from many threads. A plan depends on its marking alone, so forgetting one changes speed only.
class PlanBook {
public:
    /// Plans are made with `options` on `planning`: the plant without its failure loops, on any delays.
    /// The first, from the initial marking, is `first`. `ordering`, if given, replaces its loosest.
    PlanBook(std::shared_ptr<const Net> plant, Net planning, const PlannerOptions& options, PlanResult first,
             std::optional<Ordering> ordering = {});

    [[nodiscard]] const Net& plant() const { return *plant_; }
    [[nodiscard]] const std::vector<FailureLoop>& loops() const { return loops_; }
    [[nodiscard]] const PlannerOptions& options() const { return options_; }
    [[nodiscard]] const BookedPlan& first() const { return first_; }
    /// `marking` must have nothing under repair.
    [[nodiscard]] std::shared_ptr<const BookedPlan> plan_from(const Marking& marking);

private:
    std::shared_ptr<const Net> plant_;
    Net planning_;
    PlannerOptions options_;
    std::vector<FailureLoop> loops_;
    BookedPlan first_;
    std::mutex mutex_;
    std::map<Marking, std::shared_ptr<const BookedPlan>> plans_;
    std::size_t bytes_ = 0;
};

}  // namespace tokenrace::core
