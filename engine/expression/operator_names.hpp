// How operators and functions are written.
#pragma once

#include <array>
#include <string_view>

#include "engine/expression/expression.hpp"

namespace tokenrace::core {

struct OperatorName {
    std::string_view name;
    Operator op;
};

inline constexpr std::array<OperatorName, 12> kFunctionNames{{{"abs", Operator::abs},
                                                              {"ceil", Operator::ceil},
                                                              {"exp", Operator::exp},
                                                              {"floor", Operator::floor},
                                                              {"if", Operator::choose},
                                                              {"log", Operator::log},
                                                              {"max", Operator::max},
                                                              {"min", Operator::min},
                                                              {"mod", Operator::mod},
                                                              {"pow", Operator::power},
                                                              {"round", Operator::round},
                                                              {"sqrt", Operator::sqrt}}};

/// A sign comes before any shorter one that starts it.
inline constexpr std::array<OperatorName, 6> kComparisonNames{{{"<=", Operator::at_most},
                                                               {">=", Operator::at_least},
                                                               {"==", Operator::equal},
                                                               {"!=", Operator::unequal},
                                                               {"<", Operator::less},
                                                               {">", Operator::greater}}};

}  // namespace tokenrace::core
