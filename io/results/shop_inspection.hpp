#pragma once

#include "io/results/answer.hpp"
#include "tokenrace/inspect.hpp"

namespace tokenrace::core {

/// How the sheets were read, and each resource's load. They go before what `answer` says of the net.
void describe_shop_inspection(const Shop& shop, const ShopLoad& load, std::span<const TableReading> tables,
                              Answer& answer);

}  // namespace tokenrace::core
