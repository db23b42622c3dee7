// The file in which the tuned controller keeps a net's policy. docs/policies.md describes it.
#pragma once

#include "io/text/source.hpp"
#include "sim/priorities/priority_policy.hpp"

namespace tokenrace::core {

[[nodiscard]] std::string net_policy_text(const Net& net, const PriorityPolicy& policy);

/// The file must name each move of `net` once, or none. Throws InputError.
[[nodiscard]] PriorityPolicy read_net_policy(const Source& source, const Net& net);

}  // namespace tokenrace::core
