#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

/// From Monday 06:00 the saw is set up for an hour and cuts for ten, across the night. Then the drill takes
/// one.
constexpr const char* kNightShop =
    "Order,Op,Machine,Setup (h),Time (h),Shifts,Release,Due\n"
    "=A,10,saw,1,10,1,2027-01-04,2027-01-04\n=A,20,drill,,1,1,2027-01-04,2027-01-04\n";

}  // namespace

TEST_CASE("a shop's page and files tell a plan or a run in its dates") {
    const TemporaryFolder folder;
    const std::string shop = folder.write("shop.csv", kNightShop);
    for (const std::string command : {"plan", "simulate"}) {
        Options options{
            {"figures", "unused"}, {"schedule", folder.path("s.csv")}, {"orders", folder.path("o.csv")}};
        if (command == "simulate") options.insert(options.end(), {{"controller", "edd"}, {"runs", "1000"}});
        const Document page = call(command, shop, options).page.value_or(Document{});
        CHECK_THAT(page.headline,
                   mentions(command == "plan" ? "late: =A (by 10 h)" : "1 of 1 order is at risk"));
        CHECK(read_file(folder.path("s.csv")) ==
              "start,end,job,operation,resources,setup (h),due\n"
              "2027-01-04 06:00:00,2027-01-05 09:00:00,'=A,10,saw,1,2027-01-04 23:59:59\n"
              "2027-01-05 09:00:00,2027-01-05 10:00:00,'=A,20,drill,0,2027-01-04 23:59:59\n");
        CHECK_THAT(read_file(folder.path("o.csv")),
                   mentions("\n'=A,,1,1,2027-01-04 23:59:59,2027-01-05 10:00:00,"));
        std::string saw;
        for (const Block& block : page.blocks) {
            const auto* chart = std::get_if<Chart>(&block);
            const auto* board = chart == nullptr ? nullptr : std::get_if<Board>(&chart->content);
            if (board == nullptr) continue;
            for (const GanttBar& bar : board->rows.at(0).bars)
                saw += fmt::format("{}{}-{} ",
                                   bar.kind == GanttBar::Kind::idle    ? "off "
                                   : bar.kind == GanttBar::Kind::setup ? "set-up "
                                                                       : "",
                                   bar.start, bar.end);
        }
        CHECK(saw == "off 0-6 set-up 6-7 7-14 off 14-30 30-33 ");
    }
}

TEST_CASE("inspect sets a shop's load against its hours") {
    const TemporaryFolder folder;
    const Json json =
        call("inspect", folder.write("shop.csv", kNightShop), {{"set", "saw.mtbf=9"}, {"set", "saw.mttr=1"}})
            .json;
    const Json& saw = json["load"]["resources"][0];
    CHECK(saw["capacity"].get<double>() == Approx(0.9 * 8));
    CHECK(saw["load"].get<double>() == Approx(11 / 7.2));
    CHECK(saw["through"].get<double>() == Approx(30 + 11 / 0.9 - 8));
    CHECK(json["tables"][0]["columns"][3]["field"] == "setup");
}

}  // namespace tokenrace::test
