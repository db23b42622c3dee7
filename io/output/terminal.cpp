#include "io/output/terminal.hpp"

#include <algorithm>

namespace tokenrace::core {
namespace {

constexpr std::size_t kLineWidth = 100;

std::size_t display_width(std::string_view text) {
    return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

std::string aligned(const Table& table) {
    std::vector<std::size_t> widths;
    const auto measure = [&](const std::vector<std::string>& row) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], display_width(row[i]));
    };
    measure(table.header);
    std::ranges::for_each(table.rows, measure);

    std::string out = wrapped(table.title);
    const auto put = [&](const std::vector<std::string>& row) {
        std::string line;
        for (std::size_t i = 0; i < row.size(); ++i) {
            line += "  " + row[i];
            if (i + 1 < row.size()) line.append(widths[i] - display_width(row[i]), ' ');
        }
        out += line.erase(line.find_last_not_of(' ') + 1) + '\n';
    };
    if (!table.header.empty()) {
        put(table.header);
        std::vector<std::string> rule(widths.size());
        std::ranges::transform(widths, rule.begin(),
                               [](std::size_t width) { return std::string(width, '-'); });
        put(rule);
    }
    std::ranges::for_each(table.rows, put);
    return out;
}

/// Empty for a block that only a page can show.
std::string block_text(const Block& block) {
    if (const auto* paragraph = std::get_if<Paragraph>(&block)) return wrapped(paragraph->text);
    if (const auto* table = std::get_if<Table>(&block)) return aligned(*table);
    std::string out;
    if (const auto* listing = std::get_if<Listing>(&block)) {
        out = wrapped(listing->title);
        for (const std::string& line : listing->lines) out += "  " + line + '\n';
    }
    return out;
}

}  // namespace

std::string wrapped(std::string_view text, std::size_t indent) {
    std::string out;
    std::size_t column = indent;
    while (!text.empty()) {
        const std::string_view word = text.substr(0, text.find_first_of(" \n"));
        text.remove_prefix(std::min(word.size() + 1, text.size()));
        if (word.empty()) continue;
        if (column > indent) {
            const bool fits = column + 1 + display_width(word) <= kLineWidth;
            out += fits ? " " : "\n" + std::string(indent, ' ');
            column = fits ? column + 1 : indent;
        }
        out += word;
        column += display_width(word);
    }
    return out.empty() ? out : out + '\n';
}

std::string terminal_text(const Document& document) {
    std::string out = wrapped(document.title) + wrapped(document.headline);
    for (const Block& block : document.blocks) {
        if (const std::string text = block_text(block); !text.empty()) out += '\n' + text;
    }
    return printable(out);
}

std::string printable(std::string_view text) {
    std::string out(text);
    std::ranges::replace_if(
        out, [](unsigned char byte) { return (byte < 0x20 && byte != '\n') || byte == 0x7F; }, '?');
    return out;
}

}  // namespace tokenrace::core
