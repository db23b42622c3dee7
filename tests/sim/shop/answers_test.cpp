// Shops whose answers are known.
#include <numeric>

#include "sim/shop/formula_rule.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/catch.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {
namespace {

/// The jobs in the order in which their operations start.
std::string order_of_starts(ShopRun& run) {
    std::string order;
    for (const ShopTrace::Operation& done : trace_run(run, 1, 0).operations)
        order += run.shop().shop().jobs[done.job].name;
    return order;
}

/// The shop of Holthaus and Rajendran (1997).
Shop stream_of_orders(std::uint64_t seed, int orders) {
    Stream stream(seed);
    Shop shop;
    for (ShopIndex machine = 0; machine < 10; ++machine) {
        shop.resources.push_back({fmt::format("m{}", machine)});
        for (int time = 1; time <= 49; ++time)
            shop.operations.push_back({"o", fixed_time(time), {{machine}}});
    }
    std::array<ShopIndex, 10> machines{};
    std::iota(machines.begin(), machines.end(), 0);
    for (double release = 0; std::ssize(shop.jobs) < orders;) {
        ShopJob job{std::to_string(shop.jobs.size()), {Route::Kind::sequence}};
        job.due = job.release =
            std::round(100 * (release -= 25 / 0.85 * std::log1p(-stream.uniform()))) / 100;
        for (std::size_t left = machines.size(); left > 0; --left) {
            std::swap(machines.at(left - 1), machines.at(stream() % left));
            const auto time = static_cast<ShopIndex>(stream() % 49);
            job.route.parts.push_back({Route::Kind::operation, 49 * machines.at(left - 1) + time});
            *job.due += 4 * (time + 1);
        }
        shop.jobs.push_back(std::move(job));
    }
    return shop;
}

TEST_CASE("work that resumes or restarts has the mean of its closed form") {
    const auto mean = [](const std::string& resource, const std::string& operation, std::uint64_t runs) {
        return makespans_of(shop_in(fmt::format("resources.m = {{ {} }}\noperations.o = {{ needs = 'm', {} "
                                                "}}\njobs.j = {{ route = 'o', pieces = 4 }}",
                                                resource, operation)),
                            runs);
    };
    const std::string fails = "mtbf = 100, mttr = 10";
    CHECK(mean(fails, "duration = 600, interrupted = 'resume'", 20'000).agrees_with(660));
    CHECK(mean(fails, "per_piece = 150", 20'000).agrees_with(660));
    CHECK(mean(fails, "duration = 600", 4000).agrees_with(110 * std::expm1(6)));
    CHECK(mean(fails + ", fails = 'busy'", "duration = 100, setup = 50", 40'000)
              .agrees_with(55 + 110 * std::expm1(1)));
    CHECK(mean("count = 1", "duration = 100, " + fails, 40'000).agrees_with(110 * std::expm1(1)));
    // The same draw is worked again: E[110 (e^(W/100) - 1)] for W uniform on (0, 200).
    CHECK(mean(fails, "duration = 'uniform(0, 200)'", 40'000).agrees_with(110 * (std::expm1(2) / 2 - 1)));
    CHECK(mean(fails + ", down = true", "duration = 'exponential(0.1)', per_piece = 'uniform(0, 10)'", 40'000)
              .agrees_with(10 + 33));
    const SampledMean lognormal = mean("count = 1", "duration = 20, cv = 0.3", 40'000);
    CHECK(lognormal.agrees_with(20));
    CHECK(lognormal.error() * std::sqrt(lognormal.count) == Approx(6).epsilon(0.03));
}

TEST_CASE("flow lines have the throughput of Hillier and Boling") {
    for (const auto& [machines, buffer, throughput] :
         {std::tuple{3, 0, 22.0 / 39}, {3, 3, 0.77671153251}, {5, 1, 0.60758328611}}) {
        Shop shop{.jobs = {{.name = "line", .route = {Route::Kind::sequence}, .is_endless = true}}};
        for (ShopIndex index = 0; index < static_cast<ShopIndex>(machines); ++index) {
            shop.resources.push_back({.name = std::to_string(index), .buffer = buffer});
            shop.operations.push_back({std::to_string(index), exponential_time(1), {{index}}});
            shop.jobs[0].route.parts.push_back({Route::Kind::operation, index});
        }
        ShopRun run = run_under(shop);
        run.advance_to(run.scale().ticks(500));
        SampledMean rate;
        for (int batch = 1; batch <= 40; ++batch) {
            const std::int64_t before = run.state().jobs[0].finished;
            run.advance_to(run.scale().ticks(500 + 4000.0 * batch));
            rate.add(static_cast<double>(run.state().jobs[0].finished - before) / 4000);
        }
        CHECK(rate.agrees_with(throughput));
    }
}

TEST_CASE("a crew is as busy as the repairman's formula says") {
    ShopRun run = run_under(shop_in(R"(
        resources = { fitter = 1, m = { count = 3, mtbf = 10, mttr = 5, crew = "fitter" } }
        operations.o = 20000
        jobs.j = "o")"));
    SampledMean idle;
    for (std::uint64_t number = 0; number < 40; ++number) {
        finished_at(run, number);
        idle.add(run.scale().units(run.state().units[0].time_in(UnitUse::idle, run.now())) / 20'000);
    }
    CHECK(idle.agrees_with(1 / (1 + 1.5 + 1.5 + 0.75)));
}

TEST_CASE("a week by hand") {
    // Monday: a set-up to 06:30, and work to 14:00. The fitter comes on Tuesday at 08:00 for the failure at
    // 06:30, and the last hour ends at 10:00. The oven is closed until Wednesday.
    ShopRun run = run_under(shop_in(R"(
        unit = "min"
        start = 2027-01-04T05:00:00
        shifts = { days = "Mon-Fri 06:00-14:00", late = "Mon-Fri 08:00-16:00" }
        [resources]
        fitter = { shift = "late" }
        saw = { shift = "days", uptime = 510, repair = 60, crew = "fitter" }
        oven = { closed = [2027-01-05] }
        [operations]
        cut = { needs = "saw", setup = 30, per_piece = 18 }
        bake = { needs = "oven", duration = 45 }
        [jobs]
        a = { route = "cut -> bake", pieces = 30 })"));
    const ShopTrace trace = trace_run(run, 1, 0);
    REQUIRE(trace.operations.size() == 2);
    CHECK(trace.operations[0].start == 60);
    CHECK(trace.operations[0].work_start == 90);
    CHECK(trace.operations[0].end == 24 * 60 + 300);
    CHECK(trace.operations[1].end == 43 * 60 + 45);
}

TEST_CASE("each rule takes what its name says") {
    const Shop shop = shop_in(R"(
        resources = { m = 1 }
        [operations]
        block = { needs = "m", duration = 10 }
        one = { needs = "m", duration = 1 }
        three = { needs = "m", duration = 3 }
        five = { needs = "m", duration = 5 }
        [jobs]
        x = { route = "block", remaining = 10 }
        a = { route = "three", release = 3, due = 9, weight = 6 }
        b = { route = "five", release = 1, due = 8 }
        c = { route = "one", release = 2, due = 100 })");
    using enum DispatchRule;
    for (const auto& [rule, order] : {std::pair{fifo, "xbca"},
                                      {spt, "xcab"},
                                      {lpt, "xbac"},
                                      {edd, "xbac"},
                                      {mwkr, "xbac"},
                                      {lrm, "xabc"},
                                      {mod, "xabc"},
                                      {atc, "xabc"}}) {
        ShopRun run = run_under(shop, rule);
        CHECK(order_of_starts(run) == order);
    }
    const auto objective = [&](Objective name) {
        ShopRun run = run_under(shop, spt, {name});
        finished_at(run);
        return run.scale().units(run.result().objective.value_or(-1));
    };
    CHECK(objective(Objective::makespan) == 19);
    CHECK(objective(Objective::tardiness) == 6 * 5 + 11);
    CHECK(objective(Objective::late) == 7);
    CHECK(objective(Objective::flow) == (10 + 11 + 18 + 9) / 4.0);
}

TEST_CASE("atc keeps a family together, and a pool uses the unit that is set up") {
    const std::string text = R"(
        resources.m = { family = "brass" }
        operations.s = { needs = "m", duration = 5, setup = 20, family = "steel" }
        operations.b = { needs = "m", duration = 5, setup = 20, family = "brass" }
        setups.m.brass.steel = 7
        jobs = { p = "s", q = "b", r = "s", t = "b" })";
    ShopRun run = run_under(shop_in(text), DispatchRule::atc);
    CHECK(order_of_starts(run) == "qtpr");
    CHECK(finished_at(run) == 27);
    run = run_under(shop_in(text, {{"m.count", 2}, {"r.release", 50}, {"t.release", 40}}));
    CHECK(finished_at(run) == 55);
}

TEST_CASE("a stream of orders has its known flow times and tardiness") {
    struct Known {
        std::string rule;
        double flow, flow_width, tardiness, tardiness_width;  // the widths are halves of 95% intervals
        SampledMean flows, tardinesses;
    };
    std::vector<Known> table{{"fifo", 1048, 13, 176, 9},
                             {"spt", 731, 7, 78, 4},
                             {"edd", 958, 11, 88, 6},
                             {"mod", 836, 7, 30, 3},
                             {"2*work + work*max(slack, 0)/work_left + queue_next", 730, 6, 16, 2}};
    for (std::uint64_t seed = 0; seed < 12; ++seed) {
        const auto plant = plant_for(stream_of_orders(seed, 2900));
        const CompiledShop& shop = *plant->compiled;
        for (Known& known : table) {
            const auto rule = find_dispatch_rule(known.rule);
            ShopRun run(plant, (rule ? rule_policies(shop, *rule) : formula_policies(shop, known.rule))(),
                        {});
            finished_at(run);
            double flow = 0, tardiness = 0;
            for (ShopIndex job = 500; job < 2500; ++job) {
                flow += shop.scale.units(run.state().jobs[job].finish - shop.jobs[job].release) / 2000;
                tardiness +=
                    shop.scale.units(std::max<Time>(run.state().jobs[job].finish - shop.jobs[job].due, 0)) /
                    2000;
            }
            known.flows.add(flow);
            known.tardinesses.add(tardiness);
        }
    }
    for (const Known& known : table) {
        INFO(known.rule << ": " << known.flows.mean() << " and " << known.tardinesses.mean());
        CHECK(known.flows.agrees_with(known.flow, known.flow_width / 2));
        CHECK(known.tardinesses.agrees_with(known.tardiness, known.tardiness_width / 2));
    }
}

TEST_CASE("a deadlock names who waits for whom") {
    ShopRun run = run_under(shop_in(R"(
        resources = { saw = { buffer = 0, mtbf = 50, mttr = 1 }, mill = { buffer = 0 } }
        operations = { cut = { needs = "saw", duration = 2 }, drill = { needs = "mill", duration = 3 } }
        jobs = { a = "cut -> drill", b = "drill -> cut", c = "cut" })"));
    finished_at(run);
    REQUIRE(run.outcome() == Outcome::deadlock);
    const Deadlock deadlock = deadlock_of(run);
    REQUIRE(deadlock.waits.size() == 2);
    for (const ShopIndex job : {0U, 1U}) {
        CHECK(deadlock.waits[job].job == job);
        CHECK(deadlock.waits[job].holds == std::vector{job});
        CHECK(deadlock.waits[job].wants == std::vector{1 - job});
    }
}

TEST_CASE("work that can never end is named, and no run of it hangs") {
    const auto compile = [](const std::string& resources, const std::string& job) {
        return run_under(shop_in(fmt::format(R"(
            unit = "h"
            shifts = {{ day = "06:00-14:00", night = "22:00-06:00" }}
            resources = {{ {}, spare = {{ mtbf = 1, mttr = 1 }} }}
            operations = {{ o = {{ needs = "m + n", duration = 5 }}, free = 1, none = 0 }}
            jobs.j = {{ {} }})",
                                             resources, job)));
    };
    CHECK_THROWS_WITH(compile("m.shift = 'day', n.shift = 'night'", "route = 'o'"),
                      mentions("'m' and 'n' are never on shift together"));
    CHECK_THROWS_WITH(compile("m = { uptime = 4, repair = 1 }, n = 1", "route = 'o'"),
                      mentions("operation 'o' of job 'j' can never end"));
    CHECK_THROWS_WITH(compile("m = { mtbf = 0.1, mttr = 1 }, n = 1", "route = 'o'"),
                      mentions("--interrupted resume"));
    CHECK_THROWS_WITH(compile("m = 0, n = 1", "route = 'o'"),
                      mentions("without 'm', one order cannot be made: j"));
    CHECK_THROWS_WITH(compile("m = 1, n = 1", "route = 'free -> o', executions = 'inf'"),
                      mentions("lot_size"));
    CHECK_THROWS_WITH(compile("m = 1, n = 1", "route = 'none', executions = 'inf', lot_size = 1"),
                      mentions("no time"));

    ShopRun run = compile("m.shift = 'day', n.shift = 'night'", "route = 'o | free'");
    CHECK(finished_at(run) == 1);
    CHECK_THAT(run.shop().warnings.at(0), mentions("an alternative is left out"));
    for (const std::string job : {"route = 'o'", "route = 'o', release = 4"}) {
        run = compile("m.closed = [[3, inf]], n = 1", job);
        finished_at(run);
        REQUIRE(run.outcome() == Outcome::deadlock);
        CHECK(deadlock_of(run).waits.at(0).wants == std::vector<ShopIndex>{0});
    }
}

TEST_CASE("an operator repairs the machine that stops their own work") {
    ShopRun run = run_under(shop_in(R"(
        resources = { worker = 1, m = { uptime = 4, repair = 2, crew = "worker" } }
        operations.o = { needs = "m + worker", per_piece = 6 }
        jobs.j = "o")"));
    CHECK(finished_at(run) == 8);
    CHECK(run.outcome() == Outcome::reached);
}

TEST_CASE("a formula's faults are named") {
    const auto plant =
        plant_for(shop_in("resources.m = 1\noperations.o = { needs = 'm', duration = 1 }\njobs.j = 'o'"));
    CHECK_THROWS_WITH(formula_policies(*plant->compiled, "2*wrok"), mentions("Did you mean 'work'?"));
    CHECK_THROWS_WITH(formula_policies(*plant->compiled, "work/work_after"),
                      mentions("divides by zero for j.o"));
}

}  // namespace
}  // namespace tokenrace::test
