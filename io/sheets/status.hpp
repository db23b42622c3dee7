// The words in a status or a priority column.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tokenrace::core {

enum class StepStatus : std::uint8_t { unstated, open, running, done, cancelled, held, unknown };

[[nodiscard]] StepStatus progress_of(std::string_view status);

enum class MachineState : std::uint8_t { up, down, gone, unknown };

[[nodiscard]] MachineState machine_state_of(std::string_view status);

/// Such as "yes", "x", "TRUE" and 1; nothing for other words.
[[nodiscard]] std::optional<bool> truth_of(std::string_view text);

/// Nothing for a number, since shops differ on whether 1 is the most urgent or the least.
[[nodiscard]] std::optional<double> weight_of_priority(std::string_view text);

}  // namespace tokenrace::core
