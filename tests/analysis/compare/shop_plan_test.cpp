#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

using namespace tokenrace;
using namespace tokenrace::core;
using namespace tokenrace::test;

namespace {

/// One machine, on which each objective has another best order.
const char* const kThreeOrders = R"(format = 1
unit = "h"
start = 2027-01-04T06:00:00
resources.m = 1
operations = { long = { needs = "m", duration = 6 }, short = { needs = "m", duration = 1 }, usual = { needs = "m", duration = 3 } }
jobs.a = { route = "long", due = 5, weight = 3 }
jobs.b = { route = "short", due = 20 }
jobs.c = { route = "usual", due = 4 }
)";

Answer planned(const Options& options) {
    const TemporaryFolder folder;
    return call("plan", folder.write("shop.toml", kThreeOrders), options);
}

}  // namespace

TEST_CASE("a shop's plan answers the objective that is asked") {
    const Answer answer = planned({});
    const Json& plan = answer.json;
    CHECK(plan["objective"]["name"] == "tardiness");
    CHECK(plan["objective"]["value"] == 3 * 1 + 5);
    CHECK(plan["orders"][2] == Json{{"name", "c"},
                                    {"finish", 9},
                                    {"finish_date", "2027-01-04T15:00:00"},
                                    {"due", 4},
                                    {"due_date", "2027-01-04T10:00:00"},
                                    {"tardiness", 5},
                                    {"weight", 1}});
    CHECK(plan["operations"][0]["setup"] == 0);
    CHECK_THAT(answer.document.headline, mentions("2 of 3 orders late"));
    CHECK(planned({{"objective", "late"}}).json["objective"] ==
          Json{{"name", "late"}, {"value", 3}, {"lower_bound", 3}});
    const Json flow = planned({{"objective", "flow"}}).json;
    CHECK(flow["objective"]["value"].get<double>() == Approx((1 + 4 + 10) / 3.0));
    CHECK(flow["optimal"] == true);
}

TEST_CASE("the makespan of a shop that its net holds is planned on the net") {
    const Json plan = planned({{"objective", "makespan"}}).json;
    CHECK(plan.contains("firings"));
    CHECK(plan["objective"] == Json{{"name", "makespan"}, {"value", 10}, {"lower_bound", 10}});
    CHECK(plan["orders"].size() == 3);
    CHECK(plan["operations"][0]["setup"] == 0);

    const Json released = planned({{"objective", "makespan"}, {"set", "*.release=2"}}).json;
    CHECK(!released.contains("firings"));
    CHECK(released["makespan"] == 12);
    CHECK_THAT(planned({{"planner", "astar"}}).json["warnings"].dump(), mentions("ignores the due dates"));
    CHECK_THROWS_WITH(planned({{"planner", "astar"}, {"objective", "late"}}),
                      mentions("must be makespan with --planner"));
}

TEST_CASE("a shop's plan says what it assumes of failures") {
    Options options{{"set", "m.mtbf=10"}, {"set", "m.mttr=1"}, {"interrupted", "resume"}};
    CHECK_THAT(planned(options).json["warnings"].dump(), mentions("assumes that nothing fails"));
    options.emplace_back("durations", "mean");
    CHECK(planned(options).json["makespan"].get<double>() == Approx(11));
}
