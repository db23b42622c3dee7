// What is known about each timing law without drawing from it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

struct LawForm {
    Law law;
    std::string_view name;
    std::size_t arity;
    std::string_view usage;
};

/// The laws that a model file may name after `law =`.
[[nodiscard]] std::span<const LawForm> law_forms();

/// As a model file spells it, such as "weibull(1.5, 4)"; a fixed delay is "delay(d)".
[[nodiscard]] std::string describe(const Timing& timing);

/// Why the parameters are not valid, such as "a negative delay (-1)", or nothing.
[[nodiscard]] std::optional<std::string> timing_fault(const Timing& timing);

/// Mean wait of one clock. Infinite at rate 0; 0 for the unknown law, which may fire at any time.
[[nodiscard]] double mean_of(const Timing& timing);

}  // namespace tokenrace::core
