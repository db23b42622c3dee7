#include "io/report/report_files.hpp"

#include <fmt/format.h>

#include <set>

#include "io/output/latex.hpp"
#include "io/output/markdown.hpp"
#include "io/report/chart_svg.hpp"
#include "io/report/page.hpp"
#include "io/text/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

void write_report(const std::filesystem::path& path, std::span<const Document> documents) {
    const bool is_markdown = path.extension() == ".md";
    if (!is_markdown && path.extension() != ".tex") return write_file(path, report_page(documents));
    std::string text;
    for (const Document& document : documents) {
        text += is_markdown ? markdown_document(document) : latex_tables(document);
    }
    write_file(path, text);
}

void write_figures(const std::filesystem::path& folder, std::span<const Document> documents) {
    std::set<std::string> taken;
    for (const Document& document : documents) {
        for (const Block& block : document.blocks) {
            const auto* chart = std::get_if<Chart>(&block);
            if (chart == nullptr) continue;
            const std::string wanted = figure_name(document, *chart);
            std::string name = wanted;
            for (int copy = 2; !taken.insert(name).second; ++copy) name = fmt::format("{}-{}", wanted, copy);
            std::error_code unused;  // write_file reports a folder that could not be made
            std::filesystem::create_directories(folder, unused);
            try {
                write_file(folder / (name + ".svg"), chart_svg(*chart));
            } catch (const NoAnswer&) {
                continue;  // a drawing without Graphviz, which the page explains
            }
        }
    }
}

}  // namespace tokenrace::core
