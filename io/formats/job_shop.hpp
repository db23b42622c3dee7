// The benchmark files of job shops (OR-Library, JSPLIB, Taillard) and flexible job shops (Brandimarte).
#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

[[nodiscard]] bool is_job_shop(const Source& source);
/// The parameters `mtbf` and `mttr`, when both are set, make every machine unreliable.
[[nodiscard]] LoadedModel read_job_shop(const Source& source, const Parameters& overrides);

}  // namespace tokenrace::core
