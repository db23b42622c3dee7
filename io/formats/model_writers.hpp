// Writers whose output `read_model` reads back as the same checked model.
#pragma once

#include <string>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

[[nodiscard]] std::string write_toml(const Model& model);

/// An ISO place/transition net, with timing, goal and constraints in `toolspecific` blocks.
[[nodiscard]] std::string write_pnml(const Model& model);

/// One sentence for each way in which other tools would take that PNML for a net with other markings.
[[nodiscard]] std::vector<std::string> pnml_caveats(const Model& model);

}  // namespace tokenrace::core
