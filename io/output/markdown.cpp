#include "io/output/markdown.hpp"

#include "io/output/terminal.hpp"

namespace tokenrace::core {
namespace {

std::string markdown_paragraph(std::string_view text, std::string_view prefix = {}) {
    return text.empty() ? "" : std::string(prefix) + markdown_text(text) + "\n\n";
}

std::string markdown_code(const std::vector<std::string>& lines) {
    std::string out;
    for (const std::string& line : lines) {
        out += "    ";
        for (const char letter : printable(line)) out += letter == '\n' ? "\n    " : std::string(1, letter);
        out += '\n';
    }
    return out + '\n';
}

}  // namespace

std::string markdown_text(std::string_view text) {
    std::string out;
    for (const char letter : printable(text)) {
        if (std::string_view("\\`*_[]<>|&#~$").find(letter) != std::string_view::npos) out += '\\';
        out += letter == '\n' ? ' ' : letter;
    }
    return out;
}

std::string markdown_table(const Table& table) {
    const std::size_t columns = table.columns();
    std::string out;
    const auto put = [&](const std::vector<std::string>& row) {
        for (std::size_t i = 0; i < columns; ++i)
            out += "| " + (i < row.size() ? markdown_text(row[i]) : "") + " ";
        out += "|\n";
    };
    put(table.header);
    put(std::vector<std::string>(columns, "---"));
    for (const auto& row : table.rows) put(row);
    return out;
}

std::string markdown_document(const Document& document) {
    std::string out = markdown_paragraph(document.title, "# ") + markdown_paragraph(document.headline);
    for (const Block& block : document.blocks) {
        if (const auto* paragraph = std::get_if<Paragraph>(&block))
            out += markdown_paragraph(paragraph->text);
        if (const auto* listing = std::get_if<Listing>(&block)) {
            out += markdown_paragraph(listing->title, "## ") + markdown_code(listing->lines);
        }
        if (const auto* handouts = std::get_if<Handouts>(&block)) {
            out += markdown_paragraph(handouts->title, "## ") + markdown_paragraph(handouts->caption);
            for (const Table& table : handouts->tables)
                out += markdown_paragraph(table.title, "### ") + markdown_table(table) + '\n';
        }
        if (const auto* table = std::get_if<Table>(&block)) {
            out += markdown_paragraph(table->title == document.title ? "" : table->title, "## ") +
                   markdown_table(*table) + '\n';
        }
    }
    return document.command.empty() ? out : out + "To repeat this:\n\n" + markdown_code({document.command});
}

}  // namespace tokenrace::core
