#pragma once

#include <string>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// The net as a Graphviz digraph. Place number i is the node `p<i>` and transition number i is `t<i>`, in
/// the graph and as the `id` of its SVG group. Names appear only as escaped labels.
[[nodiscard]] std::string write_dot(const Model& model);

}  // namespace tokenrace::core
