// Tallies as compact text, for checkpoints and for messages between ranks.
#pragma once

#include <string>
#include <string_view>

#include "sim/batch.hpp"

namespace tokenrace::core {

/// Format 1 had no objective, no undecided runs, and no totals but usage.
inline constexpr int kCheckpointFormat = 2;

[[nodiscard]] std::string tally_text(const BatchTally& tally);

/// Throws InputError unless `text` holds tallies whose counts agree with each other.
[[nodiscard]] BatchTally parse_tally(std::string_view text, int format = kCheckpointFormat);

}  // namespace tokenrace::core
