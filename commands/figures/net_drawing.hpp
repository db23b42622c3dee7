#pragma once

#include "io/output/document.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// Adds the drawing, or a sentence when the net is too large to be read in one.
void add_net_drawing(Document& document, const Model& model);

}  // namespace tokenrace::core
