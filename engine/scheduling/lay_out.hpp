#pragma once

#include "engine/scheduling/workload.hpp"
#include "engine/shop/compiled_shop.hpp"

namespace tokenrace::core::scheduling {

inline constexpr std::size_t kMaxPlannedSteps = 1'000'000;

/// `shop` must outlive the result. Throws InputError for an endless job, and past the limit on steps.
[[nodiscard]] Workload lay_out(const CompiledShop& shop, Objective objective, bool counts_failures);

}  // namespace tokenrace::core::scheduling
