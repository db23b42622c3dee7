// From a pooled census to weight windows.
#pragma once

#include "sim/rare/census.hpp"

namespace tokenrace::core {

/// Windows under which all known cells get alike work, and all unlikely events are tried. Each round under
/// them reaches cells that are rarer. `probability` is the estimate so far, or 0; cells far rarer are not
/// pursued. `plain_work` is that of one plain run.
[[nodiscard]] WeightWindows exploring_windows(const CellGrid& grid, const Census& census, double probability,
                                              double plain_work);

/// Windows that follow each cell's chance of a hit, which comes from the Markov chain that the census
/// describes. A share of the work is still spread over all cells, in case that chain misleads. The census
/// must have a hit.
[[nodiscard]] WeightWindows fitted_windows(const CellGrid& grid, const Census& census, double plain_work);

}  // namespace tokenrace::core
