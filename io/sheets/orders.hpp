// A shop's jobs: the orders, joined to their own operations or to the routings of their parts.
#pragma once

#include "io/sheets/routes.hpp"

namespace tokenrace::core {

/// Adds the jobs and their operations to the shop. Returns where each job is first named.
[[nodiscard]] std::vector<BookRow> read_orders(Book& book, Shop& shop, MachineReader& machines,
                                               RouteBuilder& routes);

}  // namespace tokenrace::core
