#include "io/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "engine/support/version.hpp"
#include "io/output/latex.hpp"
#include "io/output/markdown.hpp"
#include "io/output/numbers.hpp"
#include "io/report/chart_svg.hpp"
#include "io/report/markup.hpp"
#include "io/report/page_assets.hpp"
#include "io/report/rows_svg.hpp"
#include "io/report/shop_assets.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kRowsInFull = 30;  // a longer table scrolls
constexpr std::size_t kMostRowsWithSource = 500;
constexpr std::size_t kMostPageRows = 10'000;
constexpr std::size_t kShortCell = 28;  // bytes; such a cell is not wrapped

std::string text_element(std::string_view tag, std::string_view text, std::string_view attributes = {}) {
    return text.empty() ? "" : fmt::format("<{0}{1}>{2}</{0}>\n", tag, attributes, markup_text(text));
}

std::string folded(std::string_view summary, std::string_view html) {
    return fmt::format("<details><summary>{}</summary>\n{}</details>\n", summary, html);
}

std::string row_html(const Table& table, std::size_t index) {
    std::string out = fmt::format(
        "<tr{}{}>", table.orders.empty() ? "" : fmt::format(" data-order=\"{}\"", table.orders[index]),
        !table.flagged.empty() && table.flagged[index] ? " class=\"flagged\"" : "");
    for (std::size_t column = 0; column < table.rows[index].size(); ++column) {
        const std::string& cell = table.rows[index][column];
        const bool has_key = !table.keys.empty() && !std::isnan(table.keys[index][column]);
        out +=
            table.header.empty() && column == 0 && table.rows[index].size() > 1
                ? "<th>" + markup_text(cell) + "</th>"
                : fmt::format("<td class=\"{}\"{}>{}</td>", cell.size() <= kShortCell ? "short" : "prose",
                              has_key ? fmt::format(" data-key=\"{:.12g}\"", table.keys[index][column]) : "",
                              markup_text(cell));
    }
    return out + "</tr>\n";
}

std::string table_html(const Table& table, bool with_source = true) {
    std::string out =
        fmt::format("<div class=\"scroll{}\"><table{}>\n", table.rows.size() > kRowsInFull ? " long" : "",
                    table.keys.empty() ? "" : " class=\"sortable\"");
    if (!table.header.empty()) {
        out += "<thead><tr>";
        for (const std::string& cell : table.header) out += "<th>" + markup_text(cell) + "</th>";
        out += "</tr></thead>\n";
    }
    for (std::size_t row = 0; row < std::min(table.rows.size(), kMostPageRows); ++row)
        out += row_html(table, row);
    out += "</table></div>\n";
    if (table.rows.size() > kMostPageRows) {
        return out + text_element("p", fmt::format("These are the first {} of {}.", count_text(kMostPageRows),
                                                   count_text(table.rows.size(), "row")));
    }
    if (!with_source || table.rows.size() > kMostRowsWithSource) return out;
    return out + folded("As LaTeX and Markdown",
                        text_element("pre", latex_table(table)) + text_element("pre", markdown_table(table)));
}

std::string handouts_html(const Handouts& handouts) {
    std::string out = "<div class=\"handouts\">\n" + text_element("h3", handouts.title) +
                      text_element("p", handouts.caption, " class=\"caption\"");
    for (const Table& table : handouts.tables)
        out += folded(markup_text(table.title), table_html(table, false));
    return out + "</div>\n";
}

std::string figure_html(std::string_view file, std::string_view pictures, std::string_view caption,
                        std::string_view attributes = {}) {
    return fmt::format("<figure data-file=\"{}.svg\"{}>\n{}<figcaption>{}</figcaption></figure>\n", file,
                       attributes, pictures, markup_text(caption));
}

/// A picture that has one layout. Where it does not fit it scrolls, since shrinking would make it unreadable.
std::string fixed_picture(const std::string& svg) {
    const double width = std::strtod(svg.c_str() + svg.find("width=\"") + 7, nullptr);
    return fmt::format("<div class=\"scroll fixed\" style=\"--width: {:.0f}px\">{}</div>\n", width, svg);
}

std::string gantt_detail_html(const Gantt& gantt, const std::string& file) {
    std::string out;
    std::size_t count = 0;
    for (const TimeWindow& window : detail_windows(gantt)) {
        const std::string caption =
            fmt::format("From {} to {}.", number_text(window.start), number_text(window.end));
        Canvas canvas(kWideChart);
        const double height = draw_gantt_window(canvas, gantt, window);
        out += figure_html(fmt::format("{}-{}", file, ++count), fixed_picture(canvas.finish(height, caption)),
                           caption);
    }
    return count == 0 ? "" : folded(fmt::format("In detail, in {}", count_text(count, "part")), out);
}

std::string chart_html(const Chart& chart, const std::string& file) {
    if (std::holds_alternative<Drawing>(chart.content)) {
        try {
            return figure_html(file, fixed_picture(chart_svg(chart)), chart.caption);
        } catch (const NoAnswer& reason) {
            return text_element("p", reason.what());
        }
    }
    if (std::holds_alternative<Board>(chart.content))
        return figure_html(file, "<div class=\"scroll\">" + chart_svg(chart, kBoardChart) + "</div>\n",
                           chart.caption, " class=\"board\"");
    const std::string pictures = fmt::format("<div class=\"wide\">{}</div>\n<div class=\"narrow\">{}</div>\n",
                                             chart_svg(chart, kWideChart), chart_svg(chart, kNarrowChart));
    const auto* gantt = std::get_if<Gantt>(&chart.content);
    return figure_html(file, pictures, chart.caption) +
           (gantt == nullptr ? "" : gantt_detail_html(*gantt, file));
}

std::string document_html(const Document& document, std::string_view heading) {
    const bool is_for_shop_floor = std::ranges::any_of(
        document.blocks, [](const Block& block) { return std::holds_alternative<Handouts>(block); });
    std::string out =
        text_element(heading, document.title) + text_element("p", document.headline, " class=\"answer\"");
    for (const Block& block : document.blocks) {
        if (const auto* paragraph = std::get_if<Paragraph>(&block)) out += text_element("p", paragraph->text);
        if (const auto* table = std::get_if<Table>(&block)) {
            out += text_element("h3", table->title == document.title ? "" : table->title) +
                   table_html(*table, !is_for_shop_floor);
        }
        if (const auto* handouts = std::get_if<Handouts>(&block)) out += handouts_html(*handouts);
        if (const auto* listing = std::get_if<Listing>(&block)) {
            out += text_element("h3", listing->title) +
                   text_element("pre", fmt::format("{}", fmt::join(listing->lines, "\n")));
        }
        if (const auto* chart = std::get_if<Chart>(&block)) {
            out += text_element("h3", chart->title) + chart_html(*chart, figure_name(document, *chart));
        }
    }
    if (document.command.empty()) return out;
    return out + "<h3>To repeat this</h3>\n" + text_element("pre", document.command);
}

std::string sections_html(std::span<const Document> documents) {
    std::string contents, sections;
    for (std::size_t i = 1; i <= documents.size(); ++i) {
        const Document& document = documents[i - 1];
        contents += fmt::format("<li><a href=\"#part{}\">{}</a><br>{}</li>\n", i, markup_text(document.title),
                                markup_text(document.headline));
        sections += fmt::format("<section id=\"part{}\">\n{}</section>\n", i, document_html(document, "h2"));
    }
    return fmt::format("<nav class=\"answer\"><ol>\n{}</ol></nav>\n{}", contents, sections);
}

std::string file_word(std::string_view text) {
    constexpr std::size_t kLongest = 48;
    std::string word;
    for (const char letter : lower_case(text)) {
        if (word.size() == kLongest) break;
        if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) {
            word += letter;
        } else if (!word.empty() && word.back() != '-') {
            word += '-';
        }
    }
    return word.ends_with('-') ? word.substr(0, word.size() - 1) : word;
}

}  // namespace

std::string figure_name(const Document& document, const Chart& chart) {
    const std::string subject = file_word(document.title.substr(0, document.title.find(':')));
    return (subject.empty() ? "figure" : subject) + "-" + file_word(chart.title);
}

std::string report_page(std::span<const Document> documents) {
    const bool single = documents.size() == 1;
    const std::string title =
        single ? documents.front().title : fmt::format("Results of {} studies", documents.size());
    return fmt::format(
        R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{}</title>
<style>{}{}</style>
</head>
<body>
<main>
{}</main>
<footer>Made by tokenrace {}. Intervals are 95% confidence intervals. Point at or tap a chart for its values.</footer>
<script>{}{}</script>
</body>
</html>
)",
        markup_text(title), kPageStyle, kShopStyle,
        single ? document_html(documents.front(), "h1")
               : text_element("h1", title) + sections_html(documents),
        version(), kPageScript, kShopScript);
}

}  // namespace tokenrace::core
