// The figures of docs/policies.md and docs/performance.md. Run it from the top of the checkout:
//
//   bench_policies solve|switch|gap|control
//   bench_policies shop la01.txt
#include <fmt/format.h>

#include <algorithm>

#include "analysis/prepare.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/control/dialogue.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

using OptionTexts = std::vector<std::pair<std::string, std::string>>;

std::string scenario_model(std::string_view name) {
    return fmt::format("scenarios/models/{}.toml", name);
}

Request simulation_of(const std::string& model, const OptionTexts& common, const OptionTexts& own = {}) {
    Request request("simulate", {model});
    for (const OptionTexts& settings : {common, own}) {
        for (const auto& [name, value] : settings) request.set(name, value);
    }
    return request;
}

ControllerReport::Policy solved(const std::string& model, const OptionTexts& settings) {
    Session session;
    const Request request = simulation_of(scenario_model(model), settings);
    return make_controller(simulated_problem(request, session), BuiltInController::optimal,
                           request.settings().simulation)
        .report.policy.value_or(ControllerReport::Policy{});
}

void time_solving() {
    fmt::print("{:44} {:>10} {:>10} {:>8} {:>8}  grid\n", "", "expected", "states", "seconds", "MB");
    const auto row = [](const std::string& label, const ControllerReport::Policy& policy) {
        fmt::print("{:44} {:10.4f} {:10} {:8.2f} {:8.1f}  {}\n", label, policy.expected, policy.states,
                   policy.seconds, static_cast<double>(policy.bytes) / 1e6,
                   policy.grid ? policy.grid->step : 0);
    };
    for (const std::string size : {"k=20", "k=200"}) {
        for (const std::string rate : {"mu2=0.1", "mu2=1"}) {
            for (const std::string memory : {"restart", "keep"}) {
                row(fmt::format("spn2 {} {} {}", size, rate, memory),
                    solved("spn2", {{"set", size}, {"set", rate}, {"memory", memory}}));
            }
        }
    }
    row("routing (0.6, 0.6) keep", solved("routing", {{"set", "lambda_r=0.6"}, {"set", "lambda_o=0.6"}}));
}

/// Bisects for the rate below which the policy beats the route that has no risk.
void find_switch() {
    for (const std::string servers : {"servers7=inf", "servers7=1"}) {
        for (const std::string memory : {"restart", "keep"}) {
            const auto expected = [&](double rate) {
                return solved("spn1",
                              {{"set", servers}, {"set", fmt::format("mu7={}", rate)}, {"memory", memory}})
                    .expected;
            };
            double low = 0;
            double high = 0.25;
            const double safe = expected(high);
            while (high - low > 1e-6)
                (expected((low + high) / 2) < safe * (1 - 1e-9) ? low : high) = (low + high) / 2;
            fmt::print("spn1 {} {}: the route of {} is best from mu7 = {:.5f} on\n", servers, memory, safe,
                       high);
        }
    }
}

std::string estimate_text(const Interval& estimate) {
    return interval_text(estimate.value, estimate.low, estimate.high);
}

/// Runs each of `controllers` on the same run numbers, and sets it against the first. Returns their means.
std::vector<double> compare(const std::string& model, const OptionTexts& common,
                            const std::vector<OptionTexts>& controllers, std::uint64_t runs) {
    Session session;
    std::vector<Arm> arms;
    std::vector<Batch::Pair> pairs;
    for (const OptionTexts& own : controllers) {
        pairs.emplace_back(arms.size(), 0);
        arms.push_back(prepare(simulation_of(model, common, own), session).runs.arms.at(0));
    }
    const TimeScale scale = arms[0].scale;
    const Stopwatch watch;
    const BatchTally tally = Batch(arms, pairs).run(0, runs);
    fmt::print("{} {}: {} runs in {:.1f} s\n", model, Json(common).dump(), runs, watch.seconds());
    std::vector<double> means;
    for (std::size_t i = 0; i < arms.size(); ++i) {
        const Interval mean = summarise_durations(tally.arms[i], scale).mean;
        fmt::print("  {:50} {:>16}, {} reached, minus the first {}\n", Json(controllers[i]).dump(),
                   estimate_text(mean), tally.arms[i].count(Outcome::reached),
                   estimate_text(paired_difference(tally.pairs[i].durations, scale, scale)));
        means.push_back(mean.value);
    }
    return means;
}

void close_gap() {
    const OptionTexts rates{{"set", "lambda_r=0.6"}, {"set", "lambda_o=0.6"}};
    const OptionTexts race{{"controller", "race"}};
    const double rollout = compare(scenario_model("routing"), rates,
                                   {{{"controller", "rollout"}, {"base", "race"}}, race}, 4000)[0];
    const std::vector<double> means = compare(scenario_model("routing"), rates,
                                              {{{"controller", "optimal"}},
                                               race,
                                               {{"controller", "mpc"}},
                                               {{"controller", "tuned"}},
                                               {{"controller", "plan"}, {"durations", "mean"}}},
                                              100'000);
    fmt::print("rollout closes {:.0f}% of the gap from the race to optimal\n",
               100 * (means[1] - rollout) / (means[1] - means[0]));
}

void run_shop(const std::string& file) {
    for (const auto& [between, repair] :
         {std::pair{"mtbf=300", "mttr=30"}, std::pair{"mtbf=100", "mttr=10"}}) {
        compare(file, {{"set", between}, {"set", repair}},
                {{{"controller", "rollout"}},
                 {{"controller", "race"}},
                 {{"controller", "plan"}},
                 {{"controller", "plan"}, {"durations", "mean"}}},
                200);
    }
}

/// Replays simulated runs, each to a new controller, and times it from a line to its reply.
void time_replies(const std::string& model, const std::string& name) {
    Session session;
    const Request request = simulation_of(scenario_model(model), {{"controller", name}});
    const Problem problem = simulated_problem(request, session);
    const Net& net = *problem.net;
    const ControllerFactory controller = make_controller(problem, request.settings().controller, {}).factory;
    const auto simulator = simulators_for(problem.net, controller, {})();
    std::vector<double> seconds;
    Schedule firings;
    for (std::uint64_t run = 0; run < 30; ++run) {
        simulator->trace(run, firings);
        ControlDialogue dialogue(net, controller, Memory::keep, 1);
        for (const auto& [t, time] : firings) {
            const std::string line =
                Json{{"transition", net.name(t)}, {"time", net.scale().units(time)}}.dump();
            const Stopwatch watch;
            const std::string reply = dialogue.answer(line);
            seconds.push_back(watch.seconds());
            if (Json::parse(reply).contains("error")) throw std::runtime_error(reply);
        }
    }
    std::ranges::sort(seconds);
    fmt::print("{:8} {:8} {:6} replies: median {:8.1f} us, worst {:9.1f} us\n", model, name, seconds.size(),
               1e6 * seconds[seconds.size() / 2], 1e6 * seconds.back());
}

int run_benchmark(const std::vector<std::string>& words) {
    const std::string part = words.empty() ? "" : words[0];
    if (part == "solve") {
        time_solving();
    } else if (part == "switch") {
        find_switch();
    } else if (part == "gap") {
        close_gap();
    } else if (part == "shop" && words.size() == 2) {
        run_shop(words[1]);
    } else if (part == "control") {
        for (const std::string model : {"spn2", "routing"}) {
            for (const std::string name : {"race", "mpc", "plan", "optimal", "rollout"})
                time_replies(model, name);
        }
    } else {
        fmt::print(stderr, "usage: bench_policies solve|switch|gap|control, or bench_policies shop FILE\n");
        return 2;
    }
    return 0;
}

}  // namespace
}  // namespace tokenrace::core

int main(int count, char** words) try {
    return tokenrace::core::run_benchmark({words + 1, words + count});
} catch (const std::exception& error) {
    static_cast<void>(std::puts(error.what()));
    return 1;
}
