// Replays the trace of a shop's run against the shop as it was described. It shares no code with the run: it
// cuts time at every instant at which anything changes, and looks at the middle of each piece.
#pragma once

#include <string>

#include "tokenrace/shop_results.hpp"

namespace tokenrace::test {

/// "" or the first fault of a run that finished all its work at `end`. It checks the units that each
/// operation holds, shifts, set-ups, the work done and lost, fixed uptimes and repairs, crews, routes, lots,
/// releases and buffers. With `never_idles`, also that nothing waited which could have started.
/// No route may name an operation twice.
[[nodiscard]] std::string trace_fault(const Shop& shop, const ShopTrace& trace, double end, bool never_idles);

}  // namespace tokenrace::test
