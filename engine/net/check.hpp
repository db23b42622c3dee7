#pragma once

#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// Returns `model` with each arc list sorted by place and parallel arcs merged: inputs, outputs and terms
/// add up, the largest read and the smallest inhibitor count. Throws InputError, naming the element, when
/// the model is not valid.
[[nodiscard]] Model checked(Model model);

}  // namespace tokenrace::core
