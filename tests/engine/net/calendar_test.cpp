#include "engine/net/calendar.hpp"

#include <random>

#include "engine/net/plan.hpp"
#include "tests/reference/checker.hpp"
#include "tests/reference/plain_net.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

PlainState as_plain(const Net& net, const TimedState& state) {
    PlainState plain{state.marking, std::vector<std::vector<double>>(net.transition_count())};
    for (const Clock& clock : state.clocks) {
        std::vector<double>& entries = plain.calendar[clock.transition];
        entries.insert(entries.end(), clock.count, net.scale().units(clock.remaining));
    }
    return plain;
}

}  // namespace

TEST_CASE("the calendar follows the plain rule on random nets") {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        const bool restart = seed % 2 == 1;
        const Net net(random_model(seed, {.conservative = seed % 3 != 0}));
        Calendar calendar(net, restart ? Memory::restart : Memory::keep);
        TimedState state = fresh_state(net, net.initial_marking());
        PlainState plain = plain_start(net.model());
        std::mt19937_64 engine(seed);
        for (int step = 0; step < 60; ++step) {
            const auto t = static_cast<TransitionId>(engine() % net.transition_count());
            if (!net.enabled(t, state.marking)) continue;
            const Time wait = net.is_move(t) ? state.wait_for(t) : net.scale().ticks(0.25);
            calendar.fire(TimedState(state), t, wait, state);
            plain_fire(net.model(), plain, t, net.scale().units(wait), restart && !net.is_move(t));
            REQUIRE(as_plain(net, state) == plain);
        }
    }
}

TEST_CASE("delays of 0.1 and 0.2 tie with 0.3") {
    const Net net = net_from(R"(
        places = { a = 1, b = 0, c = 1, end = 0 }
        [transitions]
        first = { in = "a", out = "b", delay = 0.1 }
        second = { in = "b", out = "end", delay = 0.2 }
        whole = { in = "c", out = "end", delay = 0.3 })");
    const Schedule plan = earliest_schedule(net, std::vector<TransitionId>{0, 1, 2});
    CHECK(plan[1].time == net.delay(2));
    CHECK(net.scale().units(makespan(plan)) == 0.3);
}

TEST_CASE("the checker refuses a plan that is early, short or not enabled") {
    const Net net = scenario_net("spn1");
    Schedule plan = earliest_schedule(net, std::vector<TransitionId>{2, 3, 3, 3, 3, 3});
    CHECK(plan_fault(net, plan).empty());
    CHECK_THAT(plan_fault(net, {plan.begin(), plan.end() - 1}), mentions("not the goal"));
    CHECK_THAT(plan_fault(net, {plan.begin() + 1, plan.end()}), mentions("not enabled"));
    plan[1].time = plan[0].time;
    CHECK_THAT(plan_fault(net, plan), mentions("too early"));
}

}  // namespace tokenrace::test
