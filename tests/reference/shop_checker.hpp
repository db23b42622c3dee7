// Checks a plan or a trace against the shop as it was described. It never looks at a marking or an arc: of
// the net it knows only what each transition is said to mean.
#pragma once

#include <string>

#include "engine/net/plan.hpp"
#include "engine/shop/layout.hpp"

namespace tokenrace::test {

/// "" when no resource is used past its count or while down, and each operation gets what it needs for its
/// whole duration without a failure. Otherwise the first fault.
[[nodiscard]] std::string resource_fault(const core::ShopLayout& layout, const core::TimeScale& scale,
                                         const core::Schedule& firings);

/// "" when the firings do all executions, each along its route and within its lot size. No route may name an
/// operation twice.
[[nodiscard]] std::string route_fault(const core::ShopLayout& layout, const core::Schedule& firings);

}  // namespace tokenrace::test
