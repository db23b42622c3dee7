#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

[[nodiscard]] bool is_job_shop(const Source& source);
[[nodiscard]] LoadedModel read_job_shop(const Source& source, const Parameters& overrides);

}  // namespace tokenrace::core
