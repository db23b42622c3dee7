#include "engine/shop/shop_net.hpp"

#include <fmt/format.h>

#include <map>
#include <random>

#include "analysis/execute.hpp"
#include "engine/control/mpc.hpp"
#include "engine/control/plan_controller.hpp"
#include "engine/shop/timeline.hpp"
#include "sim/simulator.hpp"
#include "sim/tally.hpp"
#include "sim/usage.hpp"
#include "tests/engine/shop/fixtures.hpp"
#include "tests/reference/shop_checker.hpp"

namespace tokenrace::test {
namespace {

class RandomShops {
public:
    explicit RandomShops(std::uint64_t seed) : random_(seed) {}

    Shop make(bool has_buffers) {
        shop_.has_buffers = has_buffers;
        for (int i = 0; i < 3; ++i)
            shop_.resources.push_back({fmt::format("m{}", i), 1 + below(2), reliability(2)});
        for (int i = 0; i < 2; ++i) {
            ShopJob job{fmt::format("j{}", i), route(2), below(3)};
            if (below(2) == 0) job.lot_size = 1;
            shop_.jobs.push_back(std::move(job));
        }
        shop_.tasks.push_back({"task", 1, {0, 1}});
        return shop_;
    }

private:
    int below(int limit) { return static_cast<int>(random_() % limit); }
    Reliability reliability(int one_in) {
        return below(one_in) == 0 ? Reliability{exponential_time(1 / 0.15), exponential_time(2)}
                                  : Reliability{};
    }

    Route route(int depth) {
        if (depth > 0 && below(4) > 0) {
            const std::array kinds{Route::Kind::sequence, Route::Kind::sequence, Route::Kind::choice,
                                   Route::Kind::parallel};
            return {kinds.at(below(4)), 0, {route(depth - 1), route(depth - 1)}};
        }
        ShopOperation operation{
            fmt::format("o{}", shop_.operations.size()), fixed_time(below(4)), {}, reliability(4)};
        for (ShopIndex resource = 0; resource < shop_.resources.size(); ++resource) {
            if (below(3) == 0)
                operation.needs.push_back({resource, 1 + below(shop_.resources[resource].count)});
        }
        shop_.operations.push_back(std::move(operation));
        return {Route::Kind::operation, static_cast<ShopIndex>(shop_.operations.size() - 1)};
    }

    std::mt19937_64 random_;
    Shop shop_;
};

/// The Gantt bars and the tokens of a run are two accounts of each unit's time.
void check_accounts(const ShopLayout& layout, const Net& net, const Schedule& run) {
    Totals totals;
    add_usage(net, run, makespan(run), totals);
    const Usage usage(net, totals);
    std::map<ShopIndex, double> all, occupied, down;
    for (const PlaceUse& use : layout.uses) {
        const double time = use.amount * usage.token_time(use.place);
        all[use.resource] += time;
        if (use.state != UnitState::idle)
            (use.state == UnitState::down ? down : occupied)[use.resource] += time;
    }
    std::map<ResourceUnit, Time> free_from;
    bool overlaps = false;
    for (const UnitBar& bar : shop_timeline(layout, run).bars) {
        (bar.kind == UnitBar::Kind::down ? down : occupied)[bar.unit.resource] -=
            static_cast<double>(bar.to - bar.from);
        overlaps = overlaps || bar.from < free_from[bar.unit] ||
                   bar.unit.unit >= layout.shop.resources[bar.unit.resource].count;
        free_from[bar.unit] = bar.to;
    }
    CHECK_FALSE(overlaps);
    for (const auto& [resource, time] : all) {
        CHECK(time == static_cast<double>(makespan(run) * layout.shop.resources[resource].count));
        CHECK(occupied[resource] == 0);
        CHECK(down[resource] == 0);
    }
}

Schedule named_firings(const Net& net, const std::vector<std::pair<std::string, double>>& steps) {
    Schedule firings;
    for (const auto& [name, time] : steps) {
        const auto& transitions = net.model().transitions;
        const auto found = std::ranges::find(transitions, name, &Transition::name);
        REQUIRE(found != transitions.end());
        firings.push_back({static_cast<TransitionId>(found - transitions.begin()), net.scale().ticks(time)});
    }
    return firings;
}

constexpr const char* kTwoJobsOneMill = R"(
    resources = { mill = { mtbf = 10, mttr = 1 } }
    operations = { cut = { duration = 2, needs = "mill" }, pack = 1 }
    jobs = { a = "cut -> pack", b = "cut" })";

}  // namespace

TEST_CASE("every plan and run of a random shop keeps to its resources and routes") {
    int planned = 0;
    int deviated = 0;
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        CAPTURE(seed);
        const ShopNet built = build_shop_net(RandomShops(seed).make(seed % 2 == 0));
        const ShopLayout& layout = built.layout;
        const auto net = std::make_shared<const Net>(built.model);
        const Net calm = without_failures(*net, find_failure_loops(*net));
        PlannerOptions options;
        options.max_expanded = 200;
        const PlanResult found = find_plan(calm, options);
        if (!found.found) {
            CHECK_FALSE(layout.shop.has_buffers);  // with buffers, nothing can deadlock
            continue;
        }
        ++planned;
        CHECK(resource_fault(layout, net->scale(), found.plan).empty());
        CHECK(route_fault(layout, found.plan).empty());

        const auto book = std::make_shared<PlanBook>(net, calm, options, found);
        std::vector<ControllerFactory> controllers{{}, [&] { return make_plan_controller(book); }};
        if (seed % 10 < 2) controllers.emplace_back([&] { return make_mpc_controller(*net, {2}); });
        for (const ControllerFactory& controller : controllers) {
            const auto simulator = simulators_for(net, controller, {seed})();
            for (std::uint64_t number = 0; number < 4; ++number) {
                Schedule run;
                const RunResult result = simulator->trace(number, run);
                deviated += result.deviated;
                CHECK(resource_fault(layout, net->scale(), run).empty());
                check_accounts(layout, *net, run);
                if (!controller && !layout.shop.has_buffers && result.outcome != Outcome::reached) continue;
                REQUIRE(result.outcome == Outcome::reached);
                CHECK(route_fault(layout, run).empty());
            }
        }
    }
    CHECK(planned > 100);
    CHECK(deviated > 400);
}

TEST_CASE("the shop checker finds each kind of fault") {
    const LoadedModel loaded = read_model({"test", kTwoJobsOneMill}, {});
    const Net net(loaded.model);
    const auto fault = [&](const std::vector<std::pair<std::string, double>>& steps) {
        return resource_fault(*loaded.shop, net.scale(), named_firings(net, steps));
    };
    CHECK(fault({{"a.cut.start", 0}, {"a.cut", 2}, {"b.cut.start", 2}}).empty());
    CHECK_THAT(fault({{"a.cut.start", 0}, {"b.cut.start", 1}}), mentions("past its count"));
    CHECK_THAT(fault({{"mill.fail", 0}, {"a.cut.start", 1}}), mentions("is down"));
    CHECK_THAT(fault({{"a.cut.start", 0}, {"mill.fail", 1}, {"a.cut", 5}}), mentions("is down"));
    CHECK_THAT(fault({{"a.cut.start", 0}, {"mill.fail", 1}, {"mill.repair", 2}, {"a.cut", 3}}),
               mentions("cut short"));
    CHECK_THAT(route_fault(*loaded.shop,
                           named_firings(
                               net, {{"a.pack.start", 0}, {"a.pack", 1}, {"a.cut.start", 1}, {"a.cut", 3}})),
               mentions("out of turn"));
    CHECK_THAT(route_fault(*loaded.shop, {}), mentions("too seldom"));
}

TEST_CASE("a timeline shows the work that a failure undid") {
    const LoadedModel loaded = read_model({"test", kTwoJobsOneMill}, {});
    const Net net(loaded.model);
    const ShopTimeline timeline = shop_timeline(
        *loaded.shop,
        named_firings(
            net, {{"b.cut.start", 0}, {"b.cut.on_mill.fail", 1}, {"b.cut.on_mill.repair", 4}, {"b.cut", 6}}));
    using Kind = UnitBar::Kind;
    std::vector<std::pair<Kind, double>> ends;
    for (const UnitBar& bar : timeline.bars) ends.emplace_back(bar.kind, net.scale().units(bar.to));
    CHECK(ends == std::vector<std::pair<Kind, double>>{{Kind::lost, 1}, {Kind::down, 4}, {Kind::working, 6}});
    REQUIRE(timeline.operations.size() == 1);
    CHECK(timeline.operations[0].to == net.scale().ticks(6));
}

TEST_CASE("two machines do not run three operations at once") {
    for (const std::string machine : {"2", "{ count = 2, mtbf = 50, mttr = 1 }"}) {
        CHECK(planned_makespan("resources.m = " + machine + R"(
            operations.cut = { duration = 5, needs = "m" }
            jobs = { a = "cut", b = "cut", c = "cut" })") == 10);
    }
}

TEST_CASE("without buffers a part blocks its machine") {
    // With buffers `b` works from 1 to 16 and `a` has time to spare. Without, `a` is free for `long` only
    // before a part, which starves `b` for 5, or after the last has moved on at 11.
    const std::string shop = R"(
        resources = { a = 1, b = 1 }
        operations = { in = { duration = 1, needs = "a" }, slow = { duration = 5, needs = "b" }, long = { duration = 9, needs = "a" } }
        jobs = { flow = { route = "in -> slow", executions = 3 }, other = "long" })";
    CHECK(planned_makespan(shop) == 16);
    CHECK(planned_makespan("buffers = \"none\"" + shop) == 20);
}

TEST_CASE("a route may come back to its machine, and stay on it") {
    for (const std::string buffers : {"unlimited", "none"}) {
        CHECK(planned_makespan("buffers = \"" + buffers + R"("
            resources = { a = { count = 2, mtbf = 9, mttr = 1 }, b = 1 }
            operations = { x = { duration = 1, needs = "a" }, y = { duration = 2, needs = "b" } }
            jobs.j = "x -> x -> y -> x")") == 5);
    }
}

TEST_CASE("an interruption hits any of the parts under way, not the youngest") {
    // Three parts of one job are as independent as three jobs.
    const std::string operation = "operations.x = { duration = 2, mtbf = 2, mttr = 1 }\n";
    const Json apart = json_for("simulate", operation + R"(jobs = { a = "x", b = "x", c = "x" })",
                                {{"controller", "race"}, {"runs", "80000"}, {"seed", "2"}});
    check_simulated_mean(json_for("simulate", operation + R"(jobs.j = { route = "x", executions = 3 })",
                                  {{"controller", "race"}}),
                         apart.at("duration").at("mean"));
}

TEST_CASE("the examples of Lefebvre and Basile, written as shops") {
    CHECK(call("plan", shop_path("structured_job.toml")).json.at("makespan") == 24);
    constexpr std::array<std::array<int, 6>, 6> kTable5{{{4, 8, 12, 16, 20, 24},
                                                         {6, 8, 12, 16, 20, 24},
                                                         {9, 9, 12, 16, 20, 24},
                                                         {12, 12, 12, 16, 20, 24},
                                                         {15, 15, 15, 16, 20, 24},
                                                         {18, 18, 18, 18, 20, 24}}};
    for (int n1 = 1; n1 <= 6; ++n1) {
        for (int n2 = 1; n2 <= 6; ++n2) {
            const Json json = call("plan", shop_path("structured_fms.toml"),
                                   {{"set", fmt::format("n1={}", n1)}, {"set", fmt::format("n2={}", n2)}})
                                  .json;
            CHECK(json.at("makespan") == kTable5.at(n1 - 1).at(n2 - 1));
            CHECK(json.at("optimal") == true);
        }
    }
}

TEST_CASE("a converted shop is the same net") {
    const TemporaryFolder folder;
    for (const std::string file : {"brackets.toml", "workshop.csv", "structured_fms.toml"}) {
        Request request("convert", {shop_path(file), folder.path("net.toml")});
        Session session;
        REQUIRE(execute(request, session).status == Status::answered);
        Session fresh;
        CHECK(read_model(fresh.source(folder.path("net.toml")), {}).model ==
              read_model(fresh.source(shop_path(file)), {}).model);
    }
}

TEST_CASE("usage gives each resource's time") {
    const Json json = json_for("simulate", R"(
        buffers = "none"
        resources = { a = 1, b = 1, spare = 2 }
        operations = { in = { duration = 1, needs = "a" }, slow = { duration = 5, needs = "b" } }
        jobs.flow = { route = "in -> slow", executions = 2 })",
                               {{"usage", "true"}, {"runs", "3"}, {"controller", "race"}})
                          .at("usage");
    const Json& a = json.at("resources").at(0);
    CHECK(a.at("busy") == 2);
    CHECK(a.at("blocked") == 4);
    CHECK(a.at("idle") == 5);
    CHECK(json.at("resources").at(2).at("idle") == 22);
    CHECK(json.at("bottleneck") == "b");
    CHECK(json.at("firings").at("flow.slow") == 2);
    CHECK(json.at("tokens").at("done").get<double>() == Approx(5.0 / 11));

    // e - 1 failures on average, each with a repair of 3. Their number has a standard deviation of 2.2.
    const Json mill = json_for("simulate", R"(
        resources.mill = { mtbf = 2, mttr = 3 }
        operations.cut = { duration = 2, needs = "mill" }
        jobs.j = "cut")",
                               {{"usage", "true"}, {"runs", "10000"}, {"controller", "plan"}})
                          .at("usage")
                          .at("resources")
                          .at(0);
    CHECK(mill.at("productive") == 2);
    CHECK(mill.at("busy").get<double>() == Approx(2 * std::expm1(1)).margin(5 * 2.2 * 2 / 100));
    CHECK(mill.at("down").get<double>() == Approx(3 * std::expm1(1)).margin(5 * 7.6 / 100));
}

}  // namespace tokenrace::test
