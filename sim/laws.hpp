#pragma once

#include "sim/stream.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// One wait from the law, in the model's time unit. The law must not be `unknown`.
[[nodiscard]] double draw_wait(const Timing& timing, Stream& stream);

/// A whole wait from the law, given that it is at least `age`.
[[nodiscard]] double draw_wait_beyond(const Timing& timing, double age, Stream& stream);

}  // namespace tokenrace::core
