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

    [[nodiscard]] std::size_t columns() const {
        std::size_t most = header.size();
        for (const auto& row : rows) most = row.size() > most ? row.size() : most;
        return most;
    }
};

/// Only a page shows a chart.
using Block = std::variant<Paragraph, Listing, Table, Chart>;

struct Document {
    std::string title;
    std::string headline;  ///< The answer, in a sentence or two.
    std::vector<Block> blocks;
    std::string command;  ///< The shell command that repeats the result. Only a page shows it.

    void say(std::string text) { blocks.emplace_back(Paragraph{std::move(text)}); }
    void add(Block block) { blocks.push_back(std::move(block)); }
};

}  // namespace tokenrace::core
