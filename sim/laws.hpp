#pragma once

#include "engine/net/time_scale.hpp"
#include "sim/stream.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// One wait from the law, in the model's time unit. The law must not be `unknown`.
[[nodiscard]] double draw_wait(const Timing& timing, Stream& stream);

/// A whole wait from the law, given that it is at least `age`.
[[nodiscard]] double draw_wait_beyond(const Timing& timing, double age, Stream& stream);

/// A whole wait from a law with spread, in ticks, given that it is at least `age`. It is never 0, where it
/// would tie with a zero delay that it in truth comes after.
[[nodiscard]] Time draw_ticks(const Timing& timing, const TimeScale& scale, Stream& stream, Time age = 0);

[[nodiscard]] double unit_exponential(Stream& stream);

}  // namespace tokenrace::core
