// Shortest makespans by brute force, on the plain rules, where constants fire when due.
#pragma once

#include <optional>

#include "tokenrace/model.hpp"

namespace tokenrace::test {

enum class Ties { avoided, won };

/// The least makespan of a run in which no random transition fires; infinity when there is none. Where two
/// constants could be drawn, the run is left out, or the draw goes whichever way is best.
/// Nothing when there are more than `most_states`.
[[nodiscard]] std::optional<double> shortest_calm_run(const Model& model, Ties ties, std::size_t most_states);

}  // namespace tokenrace::test
