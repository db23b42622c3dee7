// A study: a table whose cells are requests. docs/studies.md describes the file.
#pragma once

#include <optional>

#include "io/options/request.hpp"
#include "io/output/json.hpp"
#include "io/plant/session.hpp"

namespace tokenrace::core {

struct StudyCell {
    std::vector<Request> requests;  ///< More than one when the study averages.
    std::string show;
    std::size_t show_line = 0;
    std::string origin;  ///< Starts an error about it: "study.toml:14: row 'k=5', column 'robust': ".
};

struct StudyRow {
    std::string label;                  ///< All that tells it from the others: "slow, k=5".
    std::vector<std::string> settings;  ///< One for each of `Study::headings`.
    std::vector<StudyCell> cells;       ///< By column.
};

struct StudyColumn {
    std::string label;
    std::vector<Json> published;  ///< Empty, or for each row a number, a text or null.
};

struct Study {
    std::string file;
    std::string title;
    std::vector<std::string> notes;
    std::vector<std::string> headings;  ///< "case" when rows are written out, then the swept names.
    std::vector<StudyRow> rows;
    std::vector<StudyColumn> columns;
    std::vector<std::string> averaged;  ///< The names in `average_over`.
    bool compares = true;
    std::optional<std::size_t> baseline;  ///< The one column that the others are compared with.
    /// Swept names that were taken for options, with their lines. A parameter may not have the same name.
    std::map<std::string, std::size_t> guessed_options;
};

/// Touches no file. Throws InputError with the line.
[[nodiscard]] Study read_study(const Source& source);

}  // namespace tokenrace::core
