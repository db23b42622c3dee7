// What the fuzz targets share. InputError is a right answer; a crash, a hang or any other exception is not.
#pragma once

#include <string>

#include "io/text/source.hpp"

namespace tokenrace::core {

/// Each target defines it.
void fuzz(const std::string& bytes);

/// Aborts with `broken` unless the property holds.
void require(bool holds, const char* broken);

/// Reads a model, and requires that the TOML and the PNML written for it read back the same.
void check_model(const Source& source);

}  // namespace tokenrace::core
