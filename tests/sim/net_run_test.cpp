#include "sim/net/net_run.hpp"

#include <cmath>

#include "engine/control/mpc.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

Net mixed_net(std::uint64_t seed) {
    return Net(random_model(seed, {.exponential = 3,
                                   .drawn = 2,
                                   .tokens = 5,
                                   .zero_delays = seed % 2 == 0,
                                   .constraints = seed % 7 == 0}));
}

/// The race for an even seed's half, and mpc for the other.
NetRun mixed_run(const Net& net, std::uint64_t seed) {
    return {net,
            seed % 4 < 2 ? nullptr : make_mpc_controller(net, {2, kNever}),
            {seed, seed % 5 == 0 ? Memory::restart : Memory::keep, 60}};
}

Schedule rest_of(NetRun run) {
    Schedule firings;
    finish_run(run, &firings, nullptr);
    return firings;
}

/// The share of `runs` runs in which `t` fires first, on each path that can serve the net.
std::vector<double> shares_of_first(const Net& net, TransitionId t, int runs) {
    std::vector<double> shares;
    for (const bool paired : {false, true}) {
        const auto simulator =
            simulators_for(std::make_shared<const Net>(net), {}, {.max_firings = 1, .paired = paired})();
        Schedule firings;
        int count = 0;
        for (int number = 0; number < runs; ++number) {
            simulator->trace(number, firings);
            count += firings.at(0).transition == t ? 1 : 0;
        }
        shares.push_back(static_cast<double>(count) / runs);
    }
    return shares;
}

Usage usage_of(const Net& net, const RunOptions& options, std::vector<RunResult>& results,
               const ControllerFactory& controller = {}) {
    const auto simulator = simulators_for(std::make_shared<const Net>(net), controller, options)();
    simulator->run(0, results);
    Totals totals;
    simulator->move_totals_to(totals);
    return {net, totals};
}

TEST_CASE("copying a run, stopping it at times, and choosing as it advises leave its history alone") {
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        CAPTURE(seed);
        const Net net = mixed_net(seed);
        NetRun run = mixed_run(net, seed);
        const Schedule whole = rest_of(run);
        REQUIRE(trace_fault(net, whole, seed % 5 == 0).empty());

        NetRun paused = run;
        NetRun spare = run;
        Schedule firings;
        for (Time until = 0; !paused.outcome() && until < net.scale().ticks(30);
             until += net.scale().ticks(0.37)) {
            while (paused.step(until)) firings.push_back({paused.last(), paused.now()});
            REQUIRE((paused.outcome() || paused.now() == until));
            spare.assign(paused);
            paused.redraw(7);
            paused.assign(spare);
        }
        finish_run(paused, &firings, nullptr);
        REQUIRE((firings == whole));

        for (const Firing& firing : whole) {
            run.choose(run.advice());
            REQUIRE((Firing{run.last(), run.now()} == firing));
        }
    }
}

TEST_CASE("a run keeps the calendar that the planners compute, whatever is chosen") {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        const Net net = mixed_net(seed);
        NetRun run = mixed_run(net, seed);
        Calendar calendar(net, seed % 5 == 0 ? Memory::restart : Memory::keep);
        TimedState state = fresh_state(net, net.initial_marking());
        Stream picks(seed);
        while (!run.outcome()) {
            REQUIRE((run.situation().state == state));
            const Time before = run.now();
            const std::span<const Choice> choices = run.choices();
            const std::size_t pick = picks() % (choices.size() + 1);
            run.choose(pick < choices.size() ? choices[pick] : kWait);
            if (!run.outcome()) calendar.fire(TimedState(state), run.last(), run.now() - before, state);
        }
    }
}

TEST_CASE("fresh luck draws a running clock given its age") {
    const Net net = net_from(R"toml(format = 1
        places = { a = 1, b = 0 }
        transitions.work = { in = "a", out = "b", law = "uniform(0, 10)" }
        goal.at_least = "b")toml");
    NetRun aged(net, nullptr, {});
    for (std::uint64_t number = 0; aged.now() != net.scale().ticks(6); ++number) {
        aged.start(1, number);
        aged.advance_to(net.scale().ticks(6));
    }
    constexpr int kCopies = 4000;
    double mean = 0;
    for (std::uint64_t seed = 0; seed < kCopies; ++seed) {
        NetRun copy = aged;
        copy.redraw(seed);
        mean += net.scale().units(finish_run(copy, nullptr, nullptr).duration) / kCopies;
    }
    CHECK(mean == Approx(8).margin(5 * 4 / std::sqrt(12.0 * kCopies)));
}

TEST_CASE("paired runs meet the same failures whichever controller decides") {
    const Net net = scenario_net("line", {{"parts", 4}});
    const auto failures = [&](const ControllerFactory& controller) {
        Schedule firings;
        simulators_for(std::make_shared<const Net>(net), controller, {.seed = 5, .paired = true})()->trace(
            3, firings);
        std::erase_if(firings, [&](const Firing& firing) { return net.is_move(firing.transition); });
        return firings;
    };
    Schedule raced = failures({});
    Schedule controlled = failures([&] { return make_mpc_controller(net, {1, 1}); });
    const std::size_t shared = std::min(raced.size(), controlled.size());
    REQUIRE(shared >= 2);
    raced.resize(shared);
    controlled.resize(shared);
    CHECK((raced == controlled));
}

TEST_CASE("letting idle machines' failures fall behind changes no result") {
    int quick = 0;
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        CAPTURE(seed);
        Model model =
            random_model(seed, {.exponential = 1, .drawn = 1, .tokens = 5, .zero_delays = seed % 2 == 0});
        model.goal.kind = Goal::Kind::at_least;
        Stream picks(seed);
        const std::size_t users = model.transitions.size();
        for (const std::string name : {"0", "1", "2"}) {
            const PlaceId up = model.add_place("up" + name, static_cast<Tokens>(1 + picks() % 3));
            const PlaceId down = model.add_place("down" + name, picks() % 4 == 0 ? 1 : 0);
            const Tokens crew = picks() % 2 == 0 ? 1 : kUnlimitedServers;
            model.add_transition({"fail" + name, {{up}}, {{down}}, {Law::exponential, {0.5}}});
            model.add_transition({"mend" + name, {{down}}, {{up}}, {Law::exponential, {2}}, {}, {}, crew});
            model.transitions[picks() % users].reads.push_back({up});
            Transition& user = model.transitions[picks() % users];
            if (picks() % 8 == 0) user.inhibitors.push_back({picks() % 2 == 0 ? up : down, 2});
            user.inputs.push_back({up});
            user.outputs.push_back({up});
        }
        const Net net(model);
        NetRun run(net, nullptr, {.max_firings = seed % 3 == 0 ? 20U : 200U});
        for (std::uint64_t number = 0; number < 10 && run.can_race_quickly(); ++number) {
            const std::optional<RunResult> result = run.race_quickly(seed, number);
            run.start(seed, number);
            run.advance_to(kNever);
            REQUIRE((!result || result == run.result()));
            quick += result && result->deviated ? 1 : 0;
        }
    }
    CHECK(quick > 200);
}

TEST_CASE("a random wait never ties with a zero delay") {
    for (const std::string timing :
         {"law = 'gamma(0.05, 1)'", "law = 'gamma(0.0001, 1)'", "law = 'weibull(0.1, 1)'", "rate = 1e9"}) {
        const Net net = net_from(
            "format = 1\nplaces = { a = 1000000000, b = 0 }\ngoal.at_least = 'b'\n"
            "transitions.x = { in = 'a', out = 'b', " +
            timing + (timing[0] == 'l' ? ", servers = 1" : "") +
            " }\ntransitions.y = { in = 'a', out = 'b' }");
        for (const double share : shares_of_first(net, 0, 300)) CHECK(share == 0);
    }
}

TEST_CASE("ties follow the weights of the highest priority, however many are tied") {
    for (const int light : {1, 60}) {
        Model model;
        const PlaceId p = model.add_place("p", 1);
        model.goal = {Goal::Kind::at_least, {{model.add_place("never"), 1}}};
        const auto add = [&](double delay, double weight, int priority) {
            model.add_transition({"t" + std::to_string(model.transitions.size()),
                                  {{p}},
                                  {{p}},
                                  {Law::delay, {delay}},
                                  {},
                                  {},
                                  kUnlimitedServers,
                                  weight,
                                  priority});
        };
        add(1, 3.0 * light, 2);
        for (int i = 0; i < light; ++i) add(1, 1, 2);
        add(1, 900, 0);
        add(2, 900, 3);
        for (const double share : shares_of_first(Net(model), 0, 4000))
            CHECK(share == Approx(0.75).margin(5 * std::sqrt(0.25 * 0.75 / 4000)));
    }
}

TEST_CASE("a net with no goal runs for as long as it is stepped") {
    const Net net = net_from(R"toml(format = 1
        places = { up = 1, down = 0 }
        transitions.fail = { in = "up", out = "down", rate = 1 }
        transitions.mend = { in = "down", out = "up", delay = 1 })toml");
    NetRun run(net, nullptr, {});
    run.advance_to(net.scale().ticks(10'000));
    CHECK(!run.outcome());
    CHECK(static_cast<double>(run.firings()) == Approx(10'000).margin(5 * 2 * std::sqrt(10'000 / 8.0)));
}

TEST_CASE("a run obeys guards, and rates and weights that read the marking") {
    // Three tokens leave at a rate of their number squared. They are then shipped at once, and of the two
    // ways on, one has weight 3.
    const Net net = net_from(R"toml(format = 1
        places = { a = 3, b = 0, sent = 0, left = 0, right = 0, done = 0 }
        goal.at_least = "done"
        [transitions]
        leave = { in = "a", out = "b", rate = "#a * #a", servers = 1 }
        ship = { in = { b = "#b" }, out = { sent = "#b" }, guard = "#a == 0 and #b > 0", delay = 1 }
        go_left = { in = "3*sent", out = "left + done", weight = "#sent" }
        go_right = { in = "3*sent", out = "right + done" })toml");
    NetRun run(net, nullptr, {});
    constexpr int kRuns = 4000;
    double mean = 0;
    double left = 0;
    for (int number = 0; number < kRuns; ++number) {
        run.start(1, number);
        mean += net.scale().units(finish_run(run, nullptr, nullptr).duration) / kRuns;
        left += static_cast<double>(run.marking()[3]) / kRuns;
    }
    CHECK(mean == Approx(1.0 / 9 + 1.0 / 4 + 1 + 1).margin(5 * 1.04 / std::sqrt(kRuns)));
    CHECK(left == Approx(0.75).margin(5 * std::sqrt(0.25 * 0.75 / kRuns)));
}

TEST_CASE("usage counts the time up to the limit that cuts a run off") {
    const Net net = net_from(R"toml(format = 1
        places = { up = 1, down = 0 }
        goal = { deadlock = true }
        transitions.fail = { in = "up", out = "down", rate = 0.001 }
        transitions.mend = { in = "down", out = "up", rate = 0.1 })toml");
    for (const bool paired : {false, true}) {
        std::vector<RunResult> results(40'000);
        const Usage usage = usage_of(
            net, {.max_time = net.scale().ticks(100), .paired = paired, .gather = Gather::usage}, results);
        CHECK(results[0].duration == net.scale().ticks(100));
        // The share of a run that is down has a variance below 0.002.
        CHECK(usage.token_time(1) / usage.time() == Approx(0.00892).margin(5 * std::sqrt(0.002 / 40'000)));
    }
}

TEST_CASE("usage is that of the runs' traces on every path, and does not change the runs") {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(
            seed,
            {.exponential = 3, .drawn = seed % 4 == 0 ? 1 : 0, .tokens = 5, .conservative = seed % 2 == 0}));
        ControllerFactory controller;
        if (seed % 3 == 0) controller = [&] { return make_mpc_controller(net, {2, kNever}); };
        RunOptions options{seed, Memory::keep, 80, seed % 5 == 0 ? net.scale().ticks(4) : kNever};
        const auto plain = simulators_for(std::make_shared<const Net>(net), controller, options)();
        options.gather = seed % 7 == 0 ? Gather::usage_and_work : Gather::usage;
        std::vector<RunResult> results(40);
        const Usage usage = usage_of(net, options, results, controller);
        Totals totals;
        for (std::uint64_t number = 0; number < results.size(); ++number) {
            Schedule firings;
            REQUIRE((plain->trace(number, firings) == results[number]));
            add_usage(net, firings, results[number].duration, totals);
        }
        const Usage traced(net, totals);
        REQUIRE(usage.time() == traced.time());
        for (TransitionId t = 0; t < net.transition_count(); ++t)
            REQUIRE(usage.firings(t) == traced.firings(t));
        for (PlaceId p = 0; p < net.place_count(); ++p)
            REQUIRE(usage.token_time(p) == Approx(traced.token_time(p)));
    }
}

TEST_CASE("the work of a random transition is the time that its firings took") {
    // Work at rate 1 that is undone at rate 1: an attempt lasts 1/2, and it takes two on average.
    const Net net = net_from(R"toml(format = 1
        places = { busy = 1, stopped = 0, done = 0 }
        goal.at_least = "done"
        transitions.work = { in = "busy", out = "done", rate = 1 }
        transitions.fail = { in = "busy", out = "stopped", rate = 1 }
        transitions.mend = { in = "stopped", out = "busy", delay = 1 })toml");
    std::vector<RunResult> results(4000);
    const Usage usage = usage_of(net, {.gather = Gather::usage_and_work}, results);
    const double ticks = 4000 * net.scale().ticks_per_unit();
    CHECK(usage.work(0) / ticks == Approx(0.5).margin(5 * 0.5 / std::sqrt(4000)));
    CHECK(usage.work(0) + usage.work(1) == Approx(usage.token_time(0)));
}

}  // namespace
}  // namespace tokenrace::test
