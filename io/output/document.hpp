// A result for people, apart from how it is shown. Every string is plain text.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "io/output/chart.hpp"

namespace tokenrace::core {

struct Paragraph {
    std::string text;
};

/// Lines that keep their spacing, such as a tree.
struct Listing {
    std::string title;
    std::vector<std::string> lines;
};

struct Table {
    std::string title;
    std::vector<std::string> header;  ///< Empty for a list of named facts.
    std::vector<std::vector<std::string>> rows;
    /// When not empty, a page can sort the table. The figure behind each cell; NaN for one that sorts as
    /// text.
    std::vector<std::vector<double>> keys;
    /// When not empty, the order of the document's `Board` that each row is about.
    std::vector<std::size_t> orders;
    std::vector<bool> flagged;  ///< When not empty, the rows that a page stresses.

    [[nodiscard]] std::size_t columns() const {
        std::size_t most = header.size();
        for (const auto& row : rows) most = row.size() > most ? row.size() : most;
        return most;
    }
    /// Every row must be as long as the header.
    void drop_empty_columns();
};

/// Tables that are handed out singly: a page folds each away, and prints each on a sheet of its own.
struct Handouts {
    std::string title, caption;
    std::vector<Table> tables;
};

/// Only a page shows a chart, and the terminal shows no handouts.
using Block = std::variant<Paragraph, Listing, Table, Handouts, Chart>;

struct Document {
    std::string title;
    std::string headline;  ///< The answer, in a sentence or two.
    std::vector<Block> blocks;
    std::string command;  ///< The shell command that repeats the result. Only a page shows it.

    void say(std::string text) { blocks.emplace_back(Paragraph{std::move(text)}); }
    void add(Block block) { blocks.push_back(std::move(block)); }
};

}  // namespace tokenrace::core
