#include <cmath>
#include <cstdlib>
#include <limits>
#include <pugixml.hpp>
#include <random>

#include "io/formats/dot_writer.hpp"
#include "io/output/latex.hpp"
#include "io/output/markdown.hpp"
#include "io/report/axes.hpp"
#include "io/report/chart_svg.hpp"
#include "io/report/markup.hpp"
#include "io/report/page.hpp"
#include "io/report/report_files.hpp"
#include "io/report/rows_svg.hpp"
#include "io/text/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

const std::string kAwkward = "<script>a\"&b</script>";

pugi::xml_document parsed_svg(const Chart& chart) {
    pugi::xml_document svg;
    REQUIRE(svg.load_string(chart_svg(chart).c_str()));
    return svg;
}

/// Where the tick with that label is.
double tick_x(const pugi::xml_document& svg, const std::string& label) {
    const auto tick = svg.select_node(("//text[@text-anchor='middle' and .='" + label + "']").c_str()).node();
    REQUIRE(tick);
    return tick.attribute("x").as_double();
}

std::vector<Chart> awkward_charts() {
    const std::string& name = kAwkward;
    return {
        {name, name,
         Plot{{name, false, false, {name}}, {name}, {{name, Series::Style::line, {{0, 1}}}}, {{name, 0}}}},
        {name, name, Distribution{name, name, 0, 1, {1}, {{name, 0}}}},
        {name, name, Gantt{{{name, {{0, 1, name, 1}}}}, {name, name}, {{name, 0}}}},
        {name, name, Strips{name, {{name, Series::Style::steps, {{0, 1}}}}, 1}},
        {name, name, Bars{name, {{name}, {name}}, {{name, {1, 2}}}}}};
}

}  // namespace

TEST_CASE("a bar spans its times on the axis, and overlapping bars are stacked") {
    const auto svg =
        parsed_svg({"", "", Gantt{{{"mill", {{2, 6, "a"}, {4, 10, "b"}, {6, 8, "c"}}}}, {"job"}}});
    const auto bars = svg.select_nodes("//rect[title]");
    REQUIRE(bars.size() == 3);
    const auto bar = [&](const std::string& hover) {
        return svg.select_node(("//rect[title='" + hover + "']").c_str()).node();
    };
    const auto a = bar("a\n2 to 6"), b = bar("b\n4 to 10"), c = bar("c\n6 to 8");
    CHECK(a.attribute("x").as_double() == Approx(tick_x(svg, "2")).margin(0.1));
    CHECK(a.attribute("width").as_double() == Approx(tick_x(svg, "6") - tick_x(svg, "2")).margin(1.2));
    CHECK(b.attribute("y").as_double() > a.attribute("y").as_double());
    CHECK(c.attribute("y").as_double() == a.attribute("y").as_double());
}

TEST_CASE("a long Gantt chart is summed up, and its parts show every bar") {
    Gantt gantt{{{"mill", {}}}, {"job"}};
    for (int i = 0; i < 5000; ++i) gantt.rows[0].bars.push_back({1.0 * i, i + 1.0, "cut"});
    CHECK(parsed_svg({"", "", gantt}).select_nodes("//rect").size() < static_cast<std::size_t>(kWideChart));
    std::size_t shown = 0;
    for (const TimeWindow& window : detail_windows(gantt)) {
        Canvas canvas(kWideChart);
        pugi::xml_document svg;
        REQUIRE(svg.load_string(canvas.finish(draw_gantt_window(canvas, gantt, window), "").c_str()));
        shown += svg.select_nodes("//rect[title]").size();
    }
    CHECK(shown == 5000);
}

TEST_CASE("an axis has distinct ticks that lie on it, whatever the range") {
    std::mt19937_64 random(7);
    std::uniform_real_distribution<double> exponent(-12, 12);
    for (int i = 0; i < 2000; ++i) {
        const double low = std::pow(10, exponent(random));
        const double high = i % 7 == 0 ? low : low + std::pow(10, exponent(random));
        const bool logarithmic = high > 30 * low && i % 2 == 0;
        CAPTURE(low, high, logarithmic);
        const AxisScale scale({"", logarithmic}, std::vector{low, high}, 50, 350, 10);
        const auto ticks = scale.ticks(56);
        REQUIRE(!ticks.empty());
        REQUIRE(ticks.size() <= 16);
        for (std::size_t k = 1; k < ticks.size(); ++k) {
            REQUIRE(scale(ticks[k].value) > scale(ticks[k - 1].value) + 5);
            REQUIRE(ticks[k].label != ticks[k - 1].label);
        }
    }
}

TEST_CASE("empty charts and values that are not finite give clean SVG") {
    const double infinity = std::numeric_limits<double>::infinity();
    const Plot wild{{"x", true},
                    {"y"},
                    {{"s", Series::Style::line, {{0, 1}, {1, std::nan("")}, {2, infinity}, {3, 1e308}}}}};
    for (const Chart& chart : {Chart{"", "", Plot{}}, Chart{"", "", Distribution{}}, Chart{"", "", Gantt{}},
                               Chart{"", "", Bars{}}, Chart{"", "", Strips{}}, Chart{"", "", wild}}) {
        CHECK(parsed_svg(chart).child("svg").attribute("height").as_double() > 0);
        CHECK_THAT(chart_svg(chart), !mentions("nan") && !mentions("inf"));
    }
}

TEST_CASE("names stay text in charts and on the page") {
    Document document{
        kAwkward,
        kAwkward,
        {Paragraph{kAwkward}, Listing{kAwkward, {kAwkward}}, Table{kAwkward, {kAwkward}, {{kAwkward}}}},
        kAwkward};
    for (const Chart& chart : awkward_charts()) {
        const auto svg = parsed_svg(chart);
        CHECK(svg.select_nodes("//script").empty());
        CHECK(svg.child("svg").attribute("aria-label").as_string() == kAwkward);
        document.add(chart);
    }
    for (const std::size_t count : {1, 2}) {
        const std::string page = report_page(std::vector(count, document));
        CHECK_THAT(page, mentions("&lt;script&gt;a&quot;&amp;b") && !mentions("a\"&b"));
        CHECK(page.find("<script>") == page.rfind("<script>"));
    }
}

TEST_CASE("what XML forbids is replaced, and other characters are kept") {
    CHECK(markup_text("é機😀\t") == "é機😀\t");
    CHECK(markup_text("a\x01z\xFF") == "a\uFFFDz\uFFFD");
    CHECK(markup_text("\xC0\xBC") == "\uFFFD\uFFFD");
    CHECK(markup_text("\xED\xA0\x80") == "\uFFFD\uFFFD\uFFFD");
    CHECK(markup_text("\xE2\x82") == "\uFFFD\uFFFD");
}

TEST_CASE("tables in LaTeX and Markdown") {
    const Table table{"50% of a_b", {"name", "mean"}, {{"[x]|<b>\\&", "2.0 ± 0.1"}, {"short"}}};
    CHECK(latex_table(table) == R"(\begin{table}
  \centering
  \caption{50\% of a\_b}
  \begin{tabular}{ll}
    \hline
    name & mean \\
    \hline
    {[}x]\textbar{}\textless{}b\textgreater{}\textbackslash{}\& & 2.0 $\pm$ 0.1 \\
    short \\
    \hline
  \end{tabular}
\end{table}
)");
    CHECK(markdown_table(table) == R"(| name | mean |
| --- | --- |
| \[x\]\|\<b\>\\\& | 2.0 ± 0.1 |
| short |  |
)");
}

TEST_CASE("a report's format follows its ending, and figures get distinct plain names") {
    const TemporaryFolder folder;
    const std::vector<Document> documents{
        {"../Cell 1: plan",
         "",
         {Table{"", {"a"}, {}}, Chart{"The plan", "", Gantt{}}, Chart{"The plan", "", Bars{}}}}};
    for (const auto& [name, mark] : {std::pair{"r.html", "<th>a"}, {"r.md", "| a |"}, {"r.tex", "\\hline"}}) {
        write_report(folder.path(name), documents);
        CHECK_THAT(read_file(folder.path(name)), mentions(mark));
    }
    write_figures(folder.path("figures"), documents);
    CHECK(std::filesystem::exists(folder.path("figures/cell-1-the-plan.svg")));
    CHECK(std::filesystem::exists(folder.path("figures/cell-1-the-plan-2.svg")));
}

TEST_CASE("Graphviz draws the net, and the page says so when it is missing") {
    Model model;
    model.add_place(kAwkward + "&amp;", 0);
    const Chart chart{"net", "", Drawing{write_dot(model)}};
    CHECK(parsed_svg(chart).select_node("//text").node().text().as_string() == model.places[0].name);

    const std::string path = std::getenv("PATH");
    setenv("PATH", TemporaryFolder().path("").c_str(), 1);
    const std::string page = report_page(std::vector{Document{"", "", {chart}}});
    setenv("PATH", path.c_str(), 1);
    CHECK_THAT(page, mentions("Install Graphviz"));
}

}  // namespace tokenrace::test
