// What ranks send each other. They run one program, so these forms are no promise to anyone else.
#pragma once

#include "commands/campaign/task.hpp"

namespace tokenrace::core {

/// Without the requests' incidental options, so that no other rank writes a file.
[[nodiscard]] Json units_message(const std::vector<Unit>& units);
[[nodiscard]] std::vector<Unit> units_in(const Json& message);

[[nodiscard]] Json task_message(const Task& task);
[[nodiscard]] Task task_in(const Json& message);

[[nodiscard]] Json reply_message(const Reply& reply);
[[nodiscard]] Reply reply_in(const Json& message);

}  // namespace tokenrace::core
