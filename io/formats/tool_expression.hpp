// The expressions of GreatSPN and PIPE, translated into ours.
#pragma once

#include <functional>
#include <optional>

#include "engine/expression/expression.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

using Postfix = std::vector<Term>;

/// One text has two meanings in GreatSPN: 5/2 is 2.5 where a real number is wanted, and 2 where an integer
/// is. Variables are place numbers, and arithmetic on constants is done.
struct ToolValue {
    Postfix real;
    Postfix integer;            ///< Empty when a part of it is a real number.
    bool non_negative = false;  ///< Known to be, in every marking.

    [[nodiscard]] static ToolValue of(double number, bool is_integer);
    [[nodiscard]] const Postfix& as_count() const { return integer.empty() ? real : integer; }
};

/// What the names in an expression stand for. Each function throws InputError for a name that it does not
/// know.
struct ToolNames {
    std::function<ToolValue(std::string_view name)> constant;
    /// `colour` is empty unless PIPE's #(place, colour) names one.
    std::function<PlaceId(std::string_view name, std::string_view colour)> place;
    std::function<Tokens(PlaceId)> capacity;
    bool divides_integers = false;  ///< As GreatSPN does, and PIPE does not.
};

/// Takes both tools' spellings: Min[#p, 2] and floor(#(p) / 2). Throws InputError with a phrase that follows
/// the name of what holds the text.
[[nodiscard]] ToolValue read_tool_expression(std::string_view text, const ToolNames& names);

/// Its value, unless it reads the marking. NaN when it is undefined.
[[nodiscard]] std::optional<double> constant_value(const Postfix& terms);

}  // namespace tokenrace::core
