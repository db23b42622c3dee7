// The help and the manuals, all made from the commands' specifications.
#pragma once

#include <string>

#include "io/options/request.hpp"

namespace tokenrace::core {

[[nodiscard]] std::string program_help();
[[nodiscard]] std::string command_help(const CommandSpec& spec);
/// docs/commands.md
[[nodiscard]] std::string markdown_manual();
/// The manual page, in roff.
[[nodiscard]] std::string roff_manual();

}  // namespace tokenrace::core
