#include "sim/simulator.hpp"

#include <cmath>

#include "engine/control/mpc.hpp"
#include "sim/lanes/lane_net.hpp"
#include "tests/reference/checker.hpp"
#include "tests/reference/plain_simulator.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

constexpr int kRunsCompared = 1000;
constexpr int kFiringsCompared = 25;

std::vector<RunResult> simulated(const Net& net, const RunOptions& options, std::size_t runs,
                                 const ControllerFactory& controller = {}) {
    std::vector<RunResult> results(runs);
    simulators_for(std::make_shared<const Net>(net), controller, options)()->run(0, results);
    return results;
}

/// Means of a run's figures, which two samples must share to five standard errors.
class Figures {
public:
    void add(bool reached, bool violated, bool deviated, double duration, double firings) {
        const std::array<double, 6> values{1.0 * reached, 1.0 * violated,      1.0 * deviated,
                                           duration,      std::sqrt(duration), firings};
        for (std::size_t i = 0; i < values.size(); ++i) {
            sums_[i] += values[i];
            squares_[i] += values[i] * values[i];
        }
        ++count_;
    }
    void require_same_as(const Figures& other) const {
        for (std::size_t i = 0; i < sums_.size(); ++i) {
            CAPTURE(i, mean(i), other.mean(i));
            REQUIRE(std::abs(mean(i) - other.mean(i)) <=
                    5 * std::sqrt(variance(i) + other.variance(i)) + 1e-7);
        }
    }

private:
    [[nodiscard]] double mean(std::size_t i) const { return sums_[i] / count_; }
    [[nodiscard]] double variance(std::size_t i) const {
        return std::max(squares_[i] / count_ - mean(i) * mean(i), 0.0) / count_;
    }

    std::array<double, 6> sums_{}, squares_{};
    double count_ = 0;
};

Figures figures_of(const Net& net, const std::vector<RunResult>& runs) {
    Figures figures;
    for (const RunResult& run : runs) {
        figures.add(run.outcome == Outcome::reached, run.outcome == Outcome::violated, run.deviated,
                    net.scale().units(run.duration), static_cast<double>(run.firings));
    }
    return figures;
}

Figures plain_figures(const Model& model, const PlainPolicy& policy, Memory memory,
                      int max_firings = kFiringsCompared) {
    std::mt19937_64 engine(7);
    Figures figures;
    for (int i = 0; i < kRunsCompared; ++i) {
        const PlainRun run = plain_run(model, policy, memory == Memory::restart, max_firings, engine);
        figures.add(run.outcome == "reached", run.outcome == "violated", run.deviated, run.duration,
                    run.firings);
    }
    return figures;
}

/// Every third net has drawn laws; every third, chance branches and constant waits only.
Model varied_model(std::uint64_t seed) {
    Model model = random_model(seed, {.exponential = 3,
                                      .drawn = seed % 3 == 0 ? 0 : 2,
                                      .tokens = 5,
                                      .conservative = seed % 5 != 0,
                                      .zero_delays = seed % 2 == 0,
                                      .constraints = seed % 7 == 0});
    for (Transition& transition : model.transitions) {
        if (seed % 3 == 1 && transition.timing.law > Law::constant)
            transition.timing = {Law::constant, {static_cast<double>(seed % 4)}};
    }
    if (seed % 11 == 0) model.goal = {Goal::Kind::deadlock, {}};
    return model;
}

RunOptions varied_options(std::uint64_t seed) {
    return {seed, seed % 4 == 3 ? Memory::restart : Memory::keep, kFiringsCompared};
}

/// Picks the move that is due last, so that the others wait with their clocks run out.
class Latecomer final : public Controller {
public:
    explicit Latecomer(Time grain) : grain_(grain) {}
    Decision decide(const Situation& situation, Notes&) override {
        Decision decision;
        Time longest = -1;
        situation.state.for_each_move([&](TransitionId t, Time wait) {
            if (wait > longest) decision.transition = t;
            longest = std::max(longest, wait);
        });
        return decision;
    }
    [[nodiscard]] bool is_replayable() const override { return true; }
    [[nodiscard]] Time grain() const override { return grain_; }

private:
    Time grain_;
};

std::optional<TransitionId> plain_latecomer(const PlainState& state) {
    std::optional<TransitionId> choice;
    for (TransitionId t = 0; t < state.calendar.size(); ++t) {
        if (!state.calendar[t].empty() && (!choice || state.calendar[t][0] > state.calendar[*choice][0]))
            choice = t;
    }
    return choice;
}

TEST_CASE("both race engines give the plain simulator's distribution on random nets") {
    int on_lanes = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        const Net net(varied_model(seed));
        RunOptions options = varied_options(seed);
        const Figures plain = plain_figures(net.model(), {}, options.memory);
        on_lanes += LaneNet::suits(net) ? 1 : 0;
        for (const bool lanes : {true, false}) {
            options.tuning.lanes = lanes;
            figures_of(net, simulated(net, options, 2 * kRunsCompared)).require_same_as(plain);
        }
    }
    CHECK(on_lanes >= 40);
}

TEST_CASE("the closed loop gives the plain simulator's distribution on random nets") {
    for (std::uint64_t seed = 100; seed < 130; ++seed) {
        CAPTURE(seed);
        const Net net(varied_model(seed));
        const RunOptions options = varied_options(seed);
        const auto controller = [&] { return std::make_unique<Latecomer>(net.quantum()); };
        figures_of(net, simulated(net, options, kRunsCompared, controller))
            .require_same_as(plain_figures(net.model(), plain_latecomer, options.memory));
    }
}

TEST_CASE("a run is the same on every instruction set and alone, and its trace obeys the rules") {
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        CAPTURE(seed);
        const auto net = std::make_shared<const Net>(varied_model(seed));
        RunOptions options = varied_options(seed);
        options.max_firings = 150;
        options.tuning.lanes = seed % 13 != 0;
        const std::vector<RunResult> best = simulated(*net, options, 70);
        for (const auto instructions :
             {InstructionSet::scalar, InstructionSet::portable, InstructionSet::avx2}) {
            options.tuning.instructions = instructions;
            REQUIRE((simulated(*net, options, 70) == best));
        }
        const std::unique_ptr<Simulator> simulator = simulators_for(net, {}, options)();
        for (const std::uint64_t run : {69, 3}) {
            Schedule firings;
            REQUIRE((simulator->trace(run, firings) == best[run]));
            REQUIRE(firings.size() == best[run].firings);
            REQUIRE(trace_fault(*net, firings, options.memory == Memory::restart).empty());
        }
    }
}

TEST_CASE("a run that outgrows its lane goes on with its clocks") {
    const Net net = net_from(R"(format = 1
        places = { source = 60, oven = 0, done = 0 }
        transitions.load = { in = "source", out = "oven", rate = 0.4 }
        transitions.bake = { in = "oven", out = "done", delay = 1.5 }
        goal = { at_least = "30*done" })");
    REQUIRE(LaneNet::suits(net));
    figures_of(net, simulated(net, {}, 4000))
        .require_same_as(plain_figures(net.model(), {}, Memory::keep, 1000));
}

TEST_CASE("replayed decisions give the same bits as asked ones, whatever the cache holds") {
    for (std::uint64_t seed = 0; seed < 80; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(
            seed,
            {.exponential = 3, .tokens = 5, .zero_delays = seed % 2 == 0, .constraints = seed % 5 == 0}));
        const ControllerFactory controller = [&]() -> std::unique_ptr<Controller> {
            if (seed % 4 == 1) return std::make_unique<Latecomer>(seed % 8 == 1 ? net.quantum() : 0);
            return make_mpc_controller(net, {3, seed % 3 == 0 ? kNever : net.scale().ticks(2.5)});
        };
        RunOptions options = varied_options(seed);
        options.max_time = seed % 6 == 0 ? net.scale().ticks(8) : kNever;
        const std::vector<RunResult> replayed = simulated(net, options, 150, controller);
        for (const std::size_t bytes : {0, 20'000}) {
            options.tuning.cache_bytes = bytes;
            REQUIRE((simulated(net, options, 150, controller) == replayed));
        }
    }
}

TEST_CASE("a transition with many neighbours updates them all") {
    Model model;
    const PlaceId ready = model.add_place("ready", 1);
    const PlaceId done = model.add_place("done");
    const PlaceId busy = model.add_place("busy");
    for (int i = 1; i <= 100; ++i) {
        model.add_transition(
            {"t" + std::to_string(i), {{ready}}, {{busy}}, {Law::exponential, {i / 5050.0}}});
    }
    model.add_transition({"back", {{busy}}, {{ready}, {done}}, {Law::delay, {2}}});
    model.goal = {Goal::Kind::at_least, {{done, 4}}};
    const Net net(model);
    double total = 0;
    for (const RunResult& run : simulated(net, {}, 10'000)) total += net.scale().units(run.duration);
    CHECK(total / 10'000 == Approx(4 * (1 + 2)).margin(5 * 2 / 100.0));
}

}  // namespace
}  // namespace tokenrace::test
