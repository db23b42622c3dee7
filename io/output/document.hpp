// A result for people, apart from how it is shown. Every string is plain text.
#pragma once

#include <string>
#include <variant>
#include <vector>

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
};

using Block = std::variant<Paragraph, Listing, Table>;

struct Document {
    std::string title;
    std::string headline;  ///< The answer, in a sentence or two.
    std::vector<Block> blocks;

    void say(std::string text) { blocks.emplace_back(Paragraph{std::move(text)}); }
    void add(Block block) { blocks.push_back(std::move(block)); }
};

}  // namespace tokenrace::core
