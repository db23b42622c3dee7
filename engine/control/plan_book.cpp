#include "engine/control/plan_book.hpp"

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostBookBytes = std::size_t{128} << 20;
constexpr std::size_t kBytesPerStep = 64;
constexpr std::size_t kBytesPerPlan = 512;

BookedPlan booked(const Net& net, MarkingView start, PlanResult result, std::optional<Ordering> ordering) {
    if (!result.found) result.plan.clear();
    PlanOrder order(net, result.plan, ordering ? *ordering : loosest_ordering(net, start, result.plan));
    return {std::move(result), std::move(order)};
}

}  // namespace

PlanBook::PlanBook(std::shared_ptr<const Net> plant, Net planning, const PlannerOptions& options,
                   PlanResult first, std::optional<Ordering> ordering)
    : plant_(std::move(plant)),
      planning_(std::move(planning)),
      options_(options),
      loops_(find_failure_loops(*plant_)),
      first_(booked(planning_, planning_.initial_marking(), std::move(first), ordering)) {}

std::shared_ptr<const BookedPlan> PlanBook::plan_from(const Marking& marking) {
    {
        const std::scoped_lock lock(mutex_);
        if (const auto known = plans_.find(marking); known != plans_.end()) return known->second;
    }
    PlanResult result = find_plan(planning_, fresh_state(planning_, marking), options_);
    throw_if_interrupted();  // the search may have been cut short
    auto plan = std::make_shared<const BookedPlan>(booked(planning_, marking, std::move(result), {}));

    const std::scoped_lock lock(mutex_);
    if (bytes_ > kMostBookBytes) {
        plans_.clear();
        bytes_ = 0;
    }
    bytes_ += kBytesPerPlan + kBytesPerStep * plan->order.size() +
              sizeof(Tokens) * (marking.size() + plant_->transition_count());
    return plans_.emplace(marking, std::move(plan)).first->second;
}

}  // namespace tokenrace::core
