// Carries requests out.
#pragma once

#include "commands/frame/command.hpp"

namespace tokenrace::core {

/// `--json`, which every command has.
[[nodiscard]] OptionSpec json_option();
[[nodiscard]] OptionSpec threads_option();
[[nodiscard]] int threads_for(const Request& request);
[[nodiscard]] OptionSpec checkpoint_option();
[[nodiscard]] OptionSpec checkpoint_every_option();

/// `json` with the keys that every result has. Call it where the threads are those of the work.
[[nodiscard]] Json stamped(const Json& json, double seconds);

/// Throws InputError for bad input. Any other failure is in the result's status.
[[nodiscard]] Result execute(const Request& request, Session& session);

}  // namespace tokenrace::core
