// What the dialogues of `tokenrace control` share: one JSON object a line.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/net/time_scale.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

inline constexpr std::size_t kMaxControlLineBytes = std::size_t{1} << 20;

struct LineForm {
    std::vector<std::string> keys;
    std::string_view example;
};

/// An object of plain values, whose keys are known and come once. Throws InputError.
[[nodiscard]] Json object_in_line(std::string_view line, const LineForm& form);

/// Without a line end.
[[nodiscard]] std::string one_line(const Json& json);
[[nodiscard]] std::string refusal_line(std::uint64_t number, std::string_view cause);

/// The number of fewest decimals that stands for the same tick, so that a reported 1.6 comes back as 1.6.
[[nodiscard]] double shortest_decimal(const TimeScale& scale, Time time);

}  // namespace tokenrace::core
