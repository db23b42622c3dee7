// What ranks send each other. They run one program, so these forms are no promise to anyone else.
#pragma once

#include "analysis/campaign/assignment.hpp"

namespace tokenrace::core {

/// Without the requests' incidental options, so that no other rank writes a file.
[[nodiscard]] Json groups_message(const std::vector<Group>& groups);
[[nodiscard]] std::vector<Group> groups_in(const Json& message);

[[nodiscard]] Json assignment_message(const Assignment& assignment);
[[nodiscard]] Assignment assignment_in(const Json& message);

[[nodiscard]] Json reply_message(const Reply& reply);
[[nodiscard]] Reply reply_in(const Json& message);

}  // namespace tokenrace::core
