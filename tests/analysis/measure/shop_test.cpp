#include "tests/analysis/measure/fixtures.hpp"

namespace tokenrace::test {
namespace {

Plant shop_line(int machines, int buffer) {
    std::string resources = "[resources]\n";
    std::string operations = "[operations]\n";
    std::string route = "o1";
    for (int i = 1; i <= machines; ++i) {
        resources += fmt::format("m{} = {{ buffer = {} }}\n", i, buffer);
        operations += fmt::format("o{0} = {{ needs = 'm{0}', duration = 'exponential(1)' }}\n", i);
        if (i > 1) route += fmt::format(" -> o{}", i);
    }
    return plant_from(resources + operations + "[jobs]\npart = { route = '" + route +
                      "', executions = 'inf' }\n");
}

Plant shop_queue(double load, const std::string& machine = "1") {
    return plant_from(fmt::format(
        "[resources]\nm = {}\n[operations]\nwork = {{ needs = 'm', duration = 'exponential(1)' }}\n"
        "[jobs]\norder = {{ route = 'work', arrivals = 'exponential({})' }}\n",
        machine, load));
}

}  // namespace

TEST_CASE("a shop's flow line has the throughputs of Hillier and Boling, and keeps Little's law") {
    const auto [machines, buffer, right] = GENERATE(table<int, int, double>({{3, 0, 22.0 / 39},
                                                                             {3, 1, 0.67046615832},
                                                                             {3, 3, 0.77671153251},
                                                                             {5, 0, 0.48579812157},
                                                                             {5, 1, 0.60758328611},
                                                                             {5, 3, 0.72994794102}}));
    const Measurement found = simulated(shop_line(machines, buffer), {}, 0.01);
    REQUIRE(found.measures.size() == 3);
    CHECK(found.controller.name == "fifo");
    check_near(found.measures[0].estimate, right);
    const double wip = found.measures[2].estimate.value;
    CHECK(found.measures[0].estimate.value * found.measures[1].estimate.value == Approx(wip).epsilon(0.003));
    double parts = 0;
    for (const Measurement::Resource& use : found.resources) {
        check_near(use.busy, right);
        CHECK(use.busy.value + use.blocked.value + use.starved.value == Approx(1));
        parts += use.busy.value + use.blocked.value + use.queue.value;
    }
    CHECK(parts == Approx(wip));
    CHECK(found.resources.front().starved.value == 0);
    CHECK(found.resources.back().blocked.value == 0);
}

TEST_CASE("a stream of orders is the single queue") {
    const Measurement usual = simulated(shop_queue(0.5), {});
    check_near(usual.measures[1].estimate, 2);
    check_near(usual.resources[0].queue, 0.5);
    check_near(usual.resources[0].starved, 0.5);
    // From none to three takes 2 + 6 + 14, and a second comes before the first leaves one time in three.
    const Measurement asked = simulated(shop_queue(0.5),
                                        {{{MeasureKind::mean, "#m >= 2"},
                                          {MeasureKind::throughput, "order"},
                                          {MeasureKind::time_to, "wip == 3"},
                                          {MeasureKind::reach, "wip == 2"}},
                                         {},
                                         {},
                                         "finished > 0"},
                                        0.05);
    for (const auto& [k, right] : {std::pair{0, 0.125}, {1, 0.5}, {2, 22}, {3, 1.0 / 3}})
        check_near(asked.measures[k].estimate, right);
    const Measurement early =
        simulated(shop_queue(1, "{ count = 100 }"), {{{MeasureKind::mean, "wip"}}, 0.5});
    check_near(early.measures[0].estimate, 1 - std::exp(-0.5));
}

TEST_CASE("failures and shifts take their share of a resource") {
    const Plant plant = plant_from(
        "unit = 'h'\ninterrupted = 'resume'\n[shifts]\ndays = ['Mon-Sun 06:00-18:00']\n[resources]\n"
        "a = { shift = 'days' }\nb = { mtbf = 30, mttr = 10 }\n[operations]\nx = { needs = 'a', duration = "
        "2.5 }\n"
        "y = { needs = 'b', duration = 3 }\n[jobs]\np = { route = 'x', executions = 'inf' }\nq = { route = "
        "'y', executions = 'inf' }\n");
    const Measurement found = simulated(plant, {});
    check_near(found.measures[0].estimate, 0.5 / 2.5 + 0.75 / 3);
    check_near(found.resources[0].off_shift, 0.5);
    check_near(found.resources[1].down, 0.25);
}

TEST_CASE("a shop with no long run says why") {
    CHECK_THROWS_WITH(measure(shop_queue(1.2)),
                      mentions("unstable") && mentions("the queue in front of 'm'"));
    const std::string shop =
        "[resources]\nm = 1\n[operations]\nwork = {{ needs = 'm', duration = {} }}\n[jobs]\norder = {{ route "
        "= 'work', executions = {} }}\n";
    const Plant finite = plant_from(fmt::format(fmt::runtime(shop), "'exponential(1)'", 2));
    CHECK_THROWS_WITH(measure(finite), mentions("no long run"));
    check_near(simulated(finite, {{{MeasureKind::late, "3"}}}).measures[0].estimate, 4 * std::exp(-3));
    CHECK_THROWS_WITH(measure(plant_from(fmt::format(fmt::runtime(shop), 0, "'inf'"))), mentions("no time"));
    CHECK_THROWS_WITH(measure(shop_queue(0.5), {{{MeasureKind::mean, "2*flow_time"}}}),
                      mentions("no value at an instant"));
}

}  // namespace tokenrace::test
