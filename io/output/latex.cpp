#include "io/output/latex.hpp"

#include <algorithm>
#include <array>

#include "io/output/terminal.hpp"

namespace tokenrace::core {
namespace {

// Braces keep a leading [ or * from being read as an argument of the line break before it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 20> kLatexSpellings{
    {{"\\", "\\textbackslash{}"},
     {"&", "\\&"},
     {"%", "\\%"},
     {"$", "\\$"},
     {"#", "\\#"},
     {"_", "\\_"},
     {"{", "\\{"},
     {"}", "\\}"},
     {"~", "\\textasciitilde{}"},
     {"^", "\\textasciicircum{}"},
     {"<", "\\textless{}"},
     {">", "\\textgreater{}"},
     {"|", "\\textbar{}"},
     {"\"", "\\texttt{\"}"},
     {"[", "{[}"},
     {"*", "{*}"},
     {"\n", " "},
     {"±", "$\\pm$"},
     {"≤", "$\\le$"},
     {"≥", "$\\ge$"}}};

std::string latex_text(std::string_view raw) {
    const std::string text = printable(raw);
    std::string out;
    for (std::string_view rest = text; !rest.empty();) {
        const auto* const special = std::ranges::find_if(
            kLatexSpellings, [&](const auto& spelling) { return rest.starts_with(spelling.first); });
        const bool plain = special == kLatexSpellings.end();
        out += plain ? rest.substr(0, 1) : special->second;
        rest.remove_prefix(plain ? 1 : special->first.size());
    }
    return out;
}

std::string latex_row(const std::vector<std::string>& row) {
    std::string line = "    ";
    for (const std::string& cell : row) line += (&cell == row.data() ? "" : " & ") + latex_text(cell);
    return line + " \\\\\n";
}

}  // namespace

std::string latex_table(const Table& table) {
    std::string out = "\\begin{table}\n  \\centering\n";
    if (!table.title.empty()) out += "  \\caption{" + latex_text(table.title) + "}\n";
    out += "  \\begin{tabular}{" + std::string(std::max<std::size_t>(table.columns(), 1), 'l') +
           "}\n    \\hline\n";
    if (!table.header.empty()) out += latex_row(table.header) + "    \\hline\n";
    for (const auto& row : table.rows) out += latex_row(row);
    return out + "    \\hline\n  \\end{tabular}\n\\end{table}\n";
}

std::string latex_tables(const Document& document) {
    std::string out = "% " + latex_text(document.title) + "\n";
    for (const Block& block : document.blocks) {
        if (const auto* table = std::get_if<Table>(&block)) out += latex_table(*table) + '\n';
    }
    return out;
}

}  // namespace tokenrace::core
