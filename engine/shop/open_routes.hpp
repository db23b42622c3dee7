// What is left to do of each job at time 0, with the resources that the shop has.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// By job: its route without the operations that are done, and without the alternatives that need a resource
/// that is gone. Nothing for a job that is finished, or that cannot be made and is not wanted.
/// Throws NoAnswer, naming them, when jobs or tasks that are wanted cannot be made.
[[nodiscard]] std::vector<std::optional<Route>> open_routes(const Shop& shop);

}  // namespace tokenrace::core
