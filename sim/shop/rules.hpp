// The dispatching rules. None holds a resource idle while something can start on it.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "sim/shop/shop_policy.hpp"

namespace tokenrace::core {

enum class DispatchRule : std::uint8_t { fifo, spt, lpt, edd, mwkr, lrm, mod, atc };
inline constexpr std::array<std::string_view, 8> kDispatchRuleNames{"fifo", "spt", "lpt", "edd",
                                                                    "mwkr", "lrm", "mod", "atc"};

[[nodiscard]] std::optional<DispatchRule> find_dispatch_rule(std::string_view name);

/// A choice takes a time that grows with the logarithm of the queue at most, save for `atc` among families.
[[nodiscard]] ShopPolicyFactory rule_policies(const CompiledShop& shop, DispatchRule rule);

/// By way, the least first. Nothing for a rule that reads the clock or the parts.
[[nodiscard]] std::optional<std::vector<double>> fixed_priorities(const CompiledShop& shop,
                                                                  DispatchRule rule);

/// By way: when it is due, if a job's operations share the span from its release to its due date by their
/// work. kNever without a due date.
[[nodiscard]] std::vector<Time> operation_due_dates(const CompiledShop& shop);

/// The policies that start the first way of one ranking.
[[nodiscard]] ShopPolicyFactory ranked_policies(const CompiledShop& shop, std::span<const double> priorities);

/// Each execution of an endless job is due as long after it enters as the job is after its release. This is
/// what that adds to the due dates of the first part that waits for `way`.
[[nodiscard]] Time due_date_shift(const ShopRun& run, ShopIndex way);
[[nodiscard]] bool has_shifting_due_dates(const CompiledShop& shop);

}  // namespace tokenrace::core
