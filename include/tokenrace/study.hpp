// Studies: tables of questions, as docs/studies.md describes their files.
#pragma once

#include <vector>

#include "tokenrace/options.hpp"

namespace tokenrace {

struct StudyOptions {
    std::filesystem::path out = "results";  ///< The folder for the results, the report and the checkpoint.
    bool resume = false;
    std::optional<double> checkpoint_seconds;
    std::optional<int> threads;
    Listener listener;
};

struct StudyTable {
    struct Cell {
        std::optional<double> value;  ///< Empty when there is none, or it is a text. True counts as 1.
        std::optional<Interval> interval;
        std::string note;  ///< Why there is no value, or what to know about it.
    };

    std::string title;
    std::vector<std::string> rows, columns;
    std::vector<std::vector<Cell>> cells;  ///< By row, then by column.
};

struct StudyResults {
    std::vector<StudyTable> tables;  ///< One for each file.
    std::vector<std::string> warnings;
};

/// Computes the studies, and writes all that `tokenrace run` writes. Throws InputError for a bad file.
[[nodiscard, gnu::visibility("default")]] StudyResults run_studies(
    const std::vector<std::filesystem::path>& files, const StudyOptions& options = {});

}  // namespace tokenrace
