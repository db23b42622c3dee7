// Computed studies as tables, JSON and CSV.
#pragma once

#include "analysis/study/figures.hpp"

namespace tokenrace::core {

struct ComputedStudy {
    const Study* study = nullptr;
    std::vector<RowFigures> rows;
};

/// The table, its footnotes, the paired differences and the notes.
[[nodiscard]] Document study_document(const ComputedStudy& computed);

/// `studies`, the `results` that their cells refer to, and under `performance` any cells that show a time.
[[nodiscard]] Json studies_json(std::span<const ComputedStudy> studies, const Arrangement& arrangement,
                                const std::vector<Json>& answers);

/// One line for each cell and each difference.
[[nodiscard]] std::string studies_csv(std::span<const ComputedStudy> studies);

}  // namespace tokenrace::core
