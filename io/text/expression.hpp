// Arithmetic over parameters, and sums of places such as "2*robot + parts*done".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/net/marking_expressions.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

// Each of these throws InputError with a phrase that follows the name of what holds the text, such as
// "'robto', which is not a place. Did you mean 'robot'?".

/// + - * / ^, brackets, numbers, `inf`, parameters, and functions such as log(x) and max(x, y).
[[nodiscard]] double evaluate(std::string_view text, const Parameters& parameters);

/// A name that is both a place and a parameter is the place, unless * or / follows it.
/// A name may hold spaces and hyphens; one with other operators in it goes in single quotes.
[[nodiscard]] std::vector<Arc> parse_sum(std::string_view text, const PlaceIndex& places,
                                         const Parameters& parameters);

/// Two sums, which may hold constants, around <=, >= or ==.
[[nodiscard]] Constraint parse_constraint(std::string_view text, const PlaceIndex& places,
                                          const Parameters& parameters);

/// Such as "weibull(1.5, life)". The parameters' ranges are not checked.
[[nodiscard]] Timing parse_law(std::string_view text, const Parameters& parameters);

/// `value` as a whole number of at least `least` and at most the limit on tokens.
[[nodiscard]] Tokens whole_tokens(double value, Tokens least = 0);

}  // namespace tokenrace::core
