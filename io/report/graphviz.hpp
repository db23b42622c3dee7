#pragma once

#include <string>

namespace tokenrace::core {

/// The graph as an SVG element, laid out by the program `dot`. Throws NoAnswer, with a sentence for the
/// reader, when Graphviz is not installed, fails or takes too long.
[[nodiscard]] std::string graphviz_svg(const std::string& dot);

}  // namespace tokenrace::core
