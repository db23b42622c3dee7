// What 32 bits could get wrong. simulator_test.cpp holds the lanes to the plain simulator on random nets.
#include <fmt/format.h>

#include <cmath>

#include "sim/lanes/lane_luck.hpp"
#include "sim/lanes/lane_net.hpp"
#include "sim/stream.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

struct OneLane {
    using Word = std::uint32_t __attribute__((vector_size(4)));
    using Whole = std::int32_t __attribute__((vector_size(4)));
    using Real = float __attribute__((vector_size(4)));
    static constexpr std::size_t kVectors = 1;
};

std::vector<RunResult> lane_runs(const Net& net, std::size_t runs, const RunOptions& options = {}) {
    REQUIRE(LaneNet::suits(net));
    std::vector<RunResult> results(runs);
    simulators_for(std::make_shared<const Net>(net), {}, options)()->run(0, results);
    return results;
}

template <class Holds>
void check_share(const std::vector<RunResult>& runs, double chance, Holds holds) {
    const auto count = static_cast<double>(runs.size());
    CHECK(static_cast<double>(std::ranges::count_if(runs, holds)) / count ==
          Approx(chance).margin(5 * std::sqrt(chance * (1 - chance) / count)));
}

bool reached_goal(const RunResult& run) {
    return run.outcome == Outcome::reached;
}

TEST_CASE("a lane's wait is the logarithm of its uniform number, however short or long") {
    Stream stream;
    for (int i = 0; i < 20'000; ++i) {
        // From this state both words are s0.
        const auto word = static_cast<std::uint32_t>(static_cast<std::int32_t>(stream()) >> (i % 32));
        std::array<LaneVectors<OneLane>::Row, 4> state{};
        state[0].v[0][0] = word;
        const LaneLuck<OneLane> luck(state.data());
        const double fraction = ((word & 0xFFFF) | 1) * 0x1p-16;
        const double y = (static_cast<std::int32_t>(word) + fraction) * 0x1p-32;
        CAPTURE(word);
        REQUIRE(luck.exponential().v[0][0] / (y < 0 ? -std::log1p(y) : -std::log(y)) ==
                Approx(1).epsilon(5e-7));
        REQUIRE(luck.pick(0)[0] / (((word >> 1) + fraction) * 0x1p-31) == Approx(1).epsilon(5e-7));
        REQUIRE(luck.pick(0)[0] < 1);
    }
}

TEST_CASE("lanes give a wait its law when it is far longer than every delay") {
    const Net net = net_from(R"(format = 1
        places = { a = 1, b = 0, c = 0 }
        transitions.set_up = { in = "a", out = "b", delay = 0.5 }
        transitions.wear = { in = "b", out = "c", rate = 1e-5 }
        goal = { at_least = "c" })");
    const std::vector<RunResult> runs = lane_runs(net, 200'000);
    for (const double means : {1e-3, 0.1, 1.0, 3.0, 7.0}) {
        const Time limit = net.scale().ticks(0.5 + means * 1e5);
        check_share(runs, std::exp(-means), [&](const RunResult& run) { return run.duration > limit; });
    }
    const Time limit = net.scale().ticks(0.5 + 1e5) + 1;
    const std::vector<RunResult> limited = lane_runs(net, 1000, {.max_time = limit});
    for (std::size_t i = 0; i < limited.size(); ++i) {
        REQUIRE(reached_goal(limited[i]) == (runs[i].duration <= limit));
        REQUIRE(limited[i].duration == std::min(runs[i].duration, limit));
    }
}

TEST_CASE("lanes give a small chance its due, wherever the model lists it") {
    const Net net = net_from(R"(format = 1
        places = { a = 1, b = 0, c = 0, lost = 0 }
        transitions.usual = { in = "a", out = "b", rate = 1 }
        transitions.odd = { in = "a", out = "lost", rate = 2e-4 }
        transitions.pass = { in = "b", out = "c", delay = 1, weight = 1e4 }
        transitions.scrap = { in = "b", out = "lost", delay = 1, weight = 3 }
        transitions.never = { in = "b", out = "lost", delay = 1, weight = 0 }
        goal = { at_least = "c" })");
    check_share(lane_runs(net, 1'000'000), 1 / (1 + 2e-4) * 1e4 / (1e4 + 3), reached_goal);
}

TEST_CASE("lanes keep fixed delays exact, and tie weights of 0 equal among themselves") {
    const Net net = net_from(R"(format = 1
        places = { a = 1, b = 0, prize = 1, won = 0, lost = 0, c = 1 }
        transitions.first = { in = "a", out = "b", delay = 0.1 }
        transitions.second = { in = "b + prize", out = "won", delay = 700.2, weight = 0 }
        transitions.whole = { in = "c + prize", out = "lost", delay = 700.3, weight = 0 }
        goal = { at_least = "won" })");
    const std::vector<RunResult> runs = lane_runs(net, 4000);
    check_share(runs, 0.5, reached_goal);
    CHECK(runs[0].duration == net.scale().ticks(700.3));
}

TEST_CASE("lanes divide many tokens by a weight exactly, and hand on a run that has more") {
    for (const int weight : {3, 1000, 699'050, 2'000'000}) {
        for (const int spare : {-1, 0}) {
            CAPTURE(weight, spare);
            const int lots = 2'097'150 / weight;
            Model model;
            const PlaceId stock = model.add_place("stock", lots * weight + spare);
            const PlaceId used = model.add_place("used");
            const PlaceId clock = model.add_place("clock", 1);
            // The hazard shows the degree: it is `lots`, or one less.
            model.add_transition({"use", {{stock, weight}}, {{used}}, {Law::exponential, {1.0 / lots}}});
            model.add_transition({"close", {{clock}}, {}, {Law::delay, {1}}});
            model.goal = {Goal::Kind::at_least, {{used, 1}}};
            const Net net(model);
            check_share(lane_runs(net, 4000, {.max_time = net.scale().ticks(1)}),
                        -std::expm1(-1.0 * (lots + spare) / lots), reached_goal);
        }
    }
    const Net growing = net_from(R"(format = 1
        places = { a = 1, heap = 0 }
        transitions.tip = { in = "a", out = "a + 1000000*heap", delay = 1 }
        goal = { at_least = "2000000000*heap" })");
    CHECK(lane_runs(growing, 3)[2].duration == growing.scale().ticks(2000));
}

TEST_CASE("a net whose times 32 bits cannot resolve takes no lanes") {
    const auto suits = [](double delay, double rate) {
        return LaneNet::suits(net_from(fmt::format(R"(format = 1
            places = {{ a = 1, b = 0 }}
            transitions.short = {{ in = "a", out = "b", delay = 0.001 }}
            transitions.long = {{ in = "a", out = "b", delay = {} }}
            transitions.drawn = {{ in = "a", out = "b", rate = {} }}
            goal = {{ at_least = "b" }})",
                                                   delay, rate)));
    };
    CHECK(suits(1000, 1));
    CHECK_FALSE(suits(1000, 1000));
    CHECK_FALSE(suits(1e7, 1e-3));
    CHECK_FALSE(suits(1, 1e-30));
}

}  // namespace
}  // namespace tokenrace::test
