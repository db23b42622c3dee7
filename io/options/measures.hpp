#pragma once

#include "io/options/commands.hpp"

namespace tokenrace::core {

/// As the options and the JSON spell them.
[[nodiscard]] std::string_view kind_name(Measure::Kind kind);
[[nodiscard]] std::string_view method_name(MeasureMethod method);

/// The options that say what is measured, and by which method.
void bind_measures(OptionList& list, MeasureOptions& options);

[[nodiscard]] CommandSpec measure_command();

}  // namespace tokenrace::core
