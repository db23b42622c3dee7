#include <cmath>
#include <numeric>

#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

const Options::value_type kWithFigures{"figures", "unused"};

template <class Content>
Content chart_in(const Answer& result, const std::string& title) {
    for (const Block& block : result.document.blocks) {
        const auto* chart = std::get_if<Chart>(&block);
        if (chart != nullptr && chart->title == title) return std::get<Content>(chart->content);
    }
    throw std::runtime_error("no chart is called " + title);
}

/// The first paragraph of the report of a study with these `columns`. A job takes `fixed`, and then a wait at
/// `rate` unless `direct` is 1.
std::string answer_of(const std::string& columns) {
    const TemporaryFolder folder;
    folder.write("model.toml", R"(format = 1
parameters = { fixed = 1, rate = 1, direct = 1 }
places = { start = "direct", detour = "1 - direct", waiting = 0, done = 0 }
goal = { at_least = "done" }
[transitions]
go = { in = "start", out = "done", delay = "fixed" }
turn = { in = "detour", out = "waiting", delay = "fixed" }
arrive = { in = "waiting", out = "done", rate = "rate" })");
    const std::string study = folder.write("study.toml", "format = 1\nmodel = 'model.toml'\n" + columns);
    static_cast<void>(call("run", study, {{"out", folder.path("out")}}));
    const std::string text = read_file(folder.path("out/tables.md"));
    const std::size_t start = text.find("\n\n") + 2;
    return text.substr(start, text.find('\n', start) - start);
}

}  // namespace

TEST_CASE("the charts of Table 1's plan") {
    const Answer result = call("plan", model_path("spn1"),
                               {{"planner", "mpc"}, {"depth", "1"}, {"horizon", "1"}, kWithFigures});
    const auto gantt = chart_in<Gantt>(result, "The plan");
    REQUIRE(gantt.rows.size() == 2);
    CHECK(gantt.rows[1].name == "T4");
    CHECK(gantt.rows[1].bars.size() == 5);
    for (const GanttBar& bar : gantt.rows[1].bars)
        CHECK(std::pair(bar.start, bar.end) == std::pair(1.0, 2.0));

    // Six firings of one time unit each.
    const auto cost = chart_in<Plot>(result, "Work left along the plan").series.at(0).points;
    REQUIRE(cost.size() == 7);
    for (std::size_t i = 0; i < cost.size(); ++i) CHECK(cost[i].y == 6.0 - static_cast<double>(i));
    const auto strips = chart_in<Strips>(result, "Tokens along the plan");
    CHECK(strips.series.at(1).name == "P3");
    CHECK(strips.series.at(1).points.at(1).y == 5);
    // P3 holds five tokens for half of the time.
    CHECK(chart_in<Bars>(result, "Use of the places").rows.at(1).values.at(0) == 2.5);
}

TEST_CASE("the histogram agrees with the probability of missing the deadline, and charts change no figure") {
    Options options{{"controller", "race"}, {"deadline", "120"}, {"runs", "2000"}};
    Answer plain = call("simulate", model_path("line"), options);
    options.push_back(kWithFigures);
    Answer result = call("simulate", model_path("line"), options);
    const auto bars = chart_in<Distribution>(result, "Distribution of the duration");
    CHECK(std::reduce(bars.shares.begin(), bars.shares.end()) == Approx(1));
    const double late = std::reduce(bars.shares.begin() + std::lround((120 - bars.start) / bars.bin_width),
                                    bars.shares.end());
    CHECK(late == Approx(result.json["late"]["probability"].get<double>()).margin(0.002));

    const auto end_of = [&](const std::string& title) {
        const auto rows = chart_in<Gantt>(result, title).rows;
        return std::ranges::find(rows, "serve4", &GanttRow::name)->bars.back().end;
    };
    CHECK(end_of("A typical run") == Approx(result.json["duration"]["p50"].get<double>()).margin(5));
    CHECK(end_of("A bad run") > result.json["duration"]["p90"].get<double>());
    plain.json.erase("performance");
    result.json.erase("performance");
    CHECK(plain.json == result.json);
}

TEST_CASE("a shop's bars of use fill the time, and match its Gantt chart") {
    const Answer result =
        call("plan", source_path("scenarios/shops/brackets.toml"), {{"planner", "mpc"}, kWithFigures});
    const auto bars = chart_in<Bars>(result, "Use of the resources");
    for (const Bars::Row& row : bars.rows)
        CHECK(std::reduce(row.values.begin(), row.values.end()) == Approx(100));
    const GanttRow saw = chart_in<Gantt>(result, "The plan").rows.at(0);
    double busy = 0;
    for (const GanttBar& bar : saw.bars) busy += bar.end - bar.start;
    CHECK(saw.name == bars.rows.at(0).name);
    CHECK(bars.rows[0].values[0] == Approx(100 * busy / result.json["makespan"].get<double>()));
}

TEST_CASE("a bar begins when its clock does, though the firing comes later") {
    const TemporaryFolder folder;
    const std::string model = folder.write("model.toml", R"(format = 1
places = { brushing = 1, spraying = 1, done = 0 }
goal = { at_least = "2*done" }
[transitions]
brushed = { in = "brushing", out = "done", delay = 8 }
sprayed = { in = "spraying", out = "done", delay = 12 })");
    const Answer result =
        call("risk", model, {{"sequence", "sprayed brushed"}, {"runs", "10"}, kWithFigures});
    const std::vector<GanttBar> bars = chart_in<Gantt>(result, "The plan").rows.at(0).bars;
    REQUIRE(bars.size() == 2);
    CHECK(std::pair(bars[0].start, bars[0].end) == std::pair(0.0, 8.0));
    CHECK(std::pair(bars[1].kind, bars[1].end) == std::pair(GanttBar::Kind::waiting, 12.0));
}

TEST_CASE("a study's answer is about the baseline that it names") {
    CHECK(answer_of("compare = 'now'\ncolumns = [{ label = 'a', set = { fixed = 3 } }, { label = 'b', set = "
                    "{ fixed = 2 } },"
                    "{ label = 'now', set = { fixed = 5 } }, { label = 'c', set = { fixed = 9 } }]") ==
          "'now' takes 5. Against that, 'b' is 3 less; 'a' is 2 less; 'c' is 4 more.");
}

TEST_CASE("a study's answer names the fastest column, its lead and its risk") {
    CHECK(answer_of("columns = [{ label = 'slow', set = { fixed = 5 } }, { label = 'quick', set = { fixed = "
                    "2 } }]") ==
          "'quick' is the fastest. It takes 2, which is 3 less than 'slow', and none of its runs is "
          "disturbed.");
    CHECK_THAT(answer_of("sweep = { set.rate = [0.1, 1, 10] }\n"
                         "columns = [{ label = 'sure', set = { fixed = 5 } }, { label = 'chancy', set = { "
                         "direct = 0 } }]"),
               mentions("'chancy' is the fastest in 2 of 3 rows, 'sure' in 1. The lead is widest at "
                        "rate=0.1: 'sure' takes 5"));
    CHECK_THAT(answer_of("set = { direct = 0 }\ncolumns = [{ label = 'a' }, { label = 'b' }]"),
               mentions("No column is clearly the fastest"));
    CHECK_THAT(answer_of("sweep = { fixed = [3, 1, 2] }"),
               mentions("ranges from 1 at fixed=1 to 3 at fixed=3"));
}

}  // namespace tokenrace::test
