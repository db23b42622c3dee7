#include "analysis/study/study.hpp"
#include "fuzz/checks.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Study study = read_study(decode_source("f", bytes));
    for (const StudyRow& row : study.rows)
        require(row.cells.size() == study.columns.size(), "the table is full");
}

}  // namespace tokenrace::core
