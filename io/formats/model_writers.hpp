// Writers whose output `read_model` reads back as the same checked model.
#pragma once

#include <string>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

[[nodiscard]] std::string write_toml(const Model& model);

/// An ISO place/transition net, with timing, goal and constraints in `toolspecific` blocks.
[[nodiscard]] std::string write_pnml(const Model& model);

}  // namespace tokenrace::core
