#pragma once

#include <string>
#include <vector>

#include "io/formats/load.hpp"

namespace tokenrace::core {

/// Gives resources the hours that `--shift` names, each as RESOURCE=HOURS. Throws InputError.
void replace_shifts(LoadedModel& loaded, const std::vector<std::string>& settings);

}  // namespace tokenrace::core
