#pragma once

#include <cstdint>

namespace tokenrace {

/// How a run ends. docs/semantics.md defines each.
enum class Outcome : std::uint8_t { reached, deadlock, blocked, violated, cut_off };

}  // namespace tokenrace
