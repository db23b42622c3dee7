// Tallies as compact text, for checkpoints and for messages between ranks.
#pragma once

#include <string>
#include <string_view>

#include "sim/batch.hpp"

namespace tokenrace::core {

[[nodiscard]] std::string tally_text(const BatchTally& tally);

/// Throws InputError unless `text` holds tallies whose counts agree with each other.
[[nodiscard]] BatchTally parse_tally(std::string_view text);

}  // namespace tokenrace::core
