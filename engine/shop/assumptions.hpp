// What an answer about a shop takes for granted, and what its reader should know.
#pragma once

#include <string>
#include <vector>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// What was assumed of interrupted work, and the operation that restarting makes longest, if it takes more
/// than twice its work.
[[nodiscard]] std::vector<std::string> restart_warnings(const Shop& shop);

/// "restart", "resume" or "mixed", over the operations that can be interrupted; empty if none can.
[[nodiscard]] std::string_view interrupted_summary(const Shop& shop);

/// Scenario 1: nothing fails, and every time is its mean. A unit that is down still needs its repair.
[[nodiscard]] Shop ideal_shop(Shop shop);

}  // namespace tokenrace::core
