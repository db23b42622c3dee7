// What the cells of a study show.
#pragma once

#include <optional>

#include "analysis/study/arrangement.hpp"

namespace tokenrace::core {

struct Figure {
    Json value;  ///< A number, a text or a truth value. Null when there is none.
    std::optional<std::array<double, 2>> interval;
    std::string note;            ///< Why there is no value, or what to know about it.
    bool is_unanswered = false;  ///< A null value without this is the command's own answer.
};

struct Difference {
    std::size_t first = 0;  ///< The column from which `second` is subtracted.
    std::size_t second = 0;
    Figure figure;
    std::uint64_t runs = 0;
};

struct RowFigures {
    std::vector<Figure> cells;
    std::vector<Difference> differences;
};

/// By row. `answers` are those of the arrangement's groups.
/// Throws InputError when a `show` is in none of the results that it is asked of.
[[nodiscard]] std::vector<RowFigures> study_figures(const Study& study, const Arrangement& arrangement,
                                                    const std::vector<Json>& answers);

}  // namespace tokenrace::core
