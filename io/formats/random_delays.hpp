#pragma once

#include "io/text/expression.hpp"

namespace tokenrace::core {

class TomlFile;

/// Applies the file's [random_delays] table, if it has one: each controllable transition that the table does
/// not except gets a whole delay drawn from a seed. One file then stands for a family of nets.
void draw_random_delays(const TomlFile& file, const Parameters& parameters, Model& model);

}  // namespace tokenrace::core
