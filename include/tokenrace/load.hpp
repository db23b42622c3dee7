#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "tokenrace/model.hpp"

namespace tokenrace {

/// Reads a net or a shop in any supported format. `parameters` override those of the file.
/// Throws InputError, with the file and the line.
[[nodiscard, gnu::visibility("default")]] Model load_model(
    const std::filesystem::path& file, const std::map<std::string, double>& parameters = {});

}  // namespace tokenrace
