// A tally of runs as a result.
#pragma once

#include <optional>

#include "analysis/estimates.hpp"
#include "commands/problem/problem.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpec runs_option();

/// `{probability, ci95}`.
[[nodiscard]] Json probability_json(const Estimate& estimate);
[[nodiscard]] std::string estimate_text(const Estimate& estimate);

/// Adds the outcomes, the durations and the probabilities, with a headline. `deadline` is in time units.
void add_summary(const Net& net, const Tally& tally, std::string_view controller,
                 std::optional<double> deadline, Result& result);

/// Why no run reached the goal, as a sentence. May do one run again, on `arm`.
[[nodiscard]] std::string why_none_reached(const Net& net, const Arm& arm, const Tally& tally);

}  // namespace tokenrace::core
