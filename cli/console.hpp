// Standard error: warnings, errors and the progress bar.
#pragma once

#include <string_view>

#include "io/plant/session.hpp"

namespace tokenrace::core {

/// Sends the session's warnings to standard error, and its progress too when that is a terminal.
void attach_console(Session& session);

void print_error(std::string_view message);

/// The first Ctrl-C or SIGTERM asks the work to stop; a second Ctrl-C ends the program at once.
void catch_interrupts();

}  // namespace tokenrace::core
