// The operators and functions of GreatSPN and PIPE, built from ours.
#pragma once

#include <span>

#include "io/formats/tool_expression.hpp"

namespace tokenrace::core {

/// For an operator that means the same in the tools as here: not division, powers or remainders.
/// A comparison of two integer expressions is made in integers.
[[nodiscard]] ToolValue tool_operation(Operator op, std::initializer_list<const ToolValue*> operands);

/// `name` is in lower case. Throws InputError with a phrase that follows "which".
[[nodiscard]] ToolValue tool_function(std::string_view name, std::span<const ToolValue> arguments,
                                      bool divides_integers);

}  // namespace tokenrace::core
