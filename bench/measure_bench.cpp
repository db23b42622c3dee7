// `measure`, from the repository's root. `bench_measure [memory|firing|exact|coverage|threads]`
// Only the last uses more than one thread.
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/two_threads.hpp"
#include "engine/support/stopwatch.hpp"
#include "sim/measure/net_gauge.hpp"
#include "tokenrace/tokenrace.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

Plant plant_named(const std::string& name, const std::map<std::string, double>& parameters = {}) {
    return load({"scenarios/measures/" + name + ".toml"}, {parameters});
}

long peak_megabytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;
}

/// In a process of its own, since the peak of a process never falls.
void print_memory(std::string_view label, const Plant& plant, std::optional<double> at, double precision) {
    std::fflush(stdout);
    if (const pid_t child = fork(); child != 0) {
        if (child < 0 || waitpid(child, nullptr, 0) != child) throw Error("cannot start a process");
        return;
    }
    const Measurement found =
        measure(plant, {.at = at, .method = MeasureMethod::simulate}, BuiltInController::automatic,
                {.max_firings = 1'000'000'000, .threads = 1, .precision = precision, .max_runs = 4});
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("{:<34} runs of {:.3g}, {} firings in all: {} kB\n", label,
               at ? *at : found.window.value().length, found.firings, usage.ru_maxrss);
    std::fflush(stdout);
    _exit(0);
}

/// Each plant twice, the second time with runs ten times as long.
void print_memories() {
    const Plant kanban = plant_named("kanban", {{"N", 5}}), line = plant_named("packing_line");
    for (const double at : {5e4, 5e5}) print_memory("Kanban at a time", kanban, at, 0.01);
    for (const double at : {5e4, 5e5}) print_memory("The packing line at a time", line, at, 0.01);
    for (const double precision : {0.01, 0.01 / std::sqrt(10)})
        print_memory("Kanban in the long run", kanban, {}, precision);
    for (const double precision : {0.01, 0.01 / std::sqrt(10)})
        print_memory("The packing line in the long run", line, {}, precision);
}

void time_threads() {
    const auto compare = [](std::string_view label, const Plant& plant, const MeasureOptions& asked,
                            double precision) {
        print_gain_of_two_threads(label, [&](int threads) {
            static_cast<void>(measure(plant, asked, BuiltInController::automatic,
                                      {.threads = threads, .precision = precision}));
        });
    };
    compare("Stock of a queue at 90% load", plant_named("queue"),
            {.measures = {{Measure::Kind::mean, "#q"}}, .method = MeasureMethod::simulate}, 0.007);
    compare("Kanban, N = 5, every measure", plant_named("kanban", {{"N", 5}}),
            {.method = MeasureMethod::simulate}, 0.005);
    compare("The packing line, every measure", plant_named("packing_line"), {}, 0.003);
}

void time_exact() {
    const Stopwatch watch;
    const Measured found =
        measure(plant_named("kanban", {{"N", 5}}), {{{Measure::Kind::throughput, "in"}}}).measures[0];
    fmt::print("Kanban, {} states: {:.10f} to a relative {:.1e}, in {:.1f} s and {} MB\n", found.states,
               found.estimate.value, found.estimate.half_width() / found.estimate.value, watch.seconds(),
               peak_megabytes());
}

/// The same firings of Kanban, on the event path of `simulate` and under the gauge of every place and
/// transition.
void time_firing() {
    constexpr Tokens kParts = 200'000;
    Model model = plant_named("kanban", {{"N", 5}}).model();
    const PlaceId done = model.add_place("done");
    model.transitions.back().outputs.push_back({done});
    model.goal = {Goal::Kind::at_least, {{done, kParts}}};
    const auto net = std::make_shared<const Net>(model);
    const RunOptions options{.tuning = {.lanes = false}};
    const GaugedPlant gauged = gauged_net(net, {}, options, {});
    std::vector<Sample> readings(gauged.signals.size());
    double plain = HUGE_VAL;
    double watched = HUGE_VAL;
    for (int round = 0; round < 5; ++round) {
        RunResult result;
        const Stopwatch first;
        simulators_for(net, {}, options)()->run(0, {&result, 1});
        plain = std::min(plain, first.seconds() / static_cast<double>(result.firings));
        const Stopwatch second;
        const auto gauge = gauged.make(options.max_firings);
        gauge->start(options.seed, 0);
        gauge->advance(kNever / 2, readings);
        watched = std::min(watched, second.seconds() / static_cast<double>(gauge->run().result().firings));
    }
    fmt::print("A firing: {:.1f} ns in simulate, {:.1f} ns in measure, {:.2f} times as much; {} MB\n",
               1e9 * plain, 1e9 * watched, watched / plain, peak_megabytes());
}

void print_coverage(std::string_view label, const Plant& plant, const Measure& asked, double precision,
                    double right) {
    constexpr std::uint64_t kSeeds = 200;
    int covered = 0;
    for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
        const Interval found =
            measure(plant, {.measures = {asked}, .method = MeasureMethod::simulate},
                    BuiltInController::automatic, {.seed = seed, .threads = 1, .precision = precision})
                .measures[0]
                .estimate;
        covered += found.low <= right && right <= found.high ? 1 : 0;
    }
    fmt::print("{:<40} at a precision of {}: {} of {} intervals cover\n", label, precision, covered, kSeeds);
    std::fflush(stdout);
}

}  // namespace

int main(int argc, char** argv) {
    const std::string part = argc > 1 ? argv[1] : "";
    if (part.empty() || part == "memory") print_memories();  // first, while this process is small
    if (part.empty() || part == "threads") time_threads();
    if (part.empty() || part == "firing") time_firing();
    if (part.empty() || part == "exact") time_exact();
    if (part.empty() || part == "coverage") {
        print_coverage("Stock of a queue at 90% load", plant_named("queue"), {Measure::Kind::mean, "#q"},
                       0.03, 9);
        print_coverage("Throughput of Kanban, N = 2", plant_named("kanban"),
                       {Measure::Kind::throughput, "in"}, 0.01, 0.17387170618);
        print_coverage("Stock of the tandem queue, c = 31", plant_named("tandem", {{"c", 31}}),
                       {Measure::Kind::mean, "#q1 + #q2"}, 0.01, 31.815003885);
    }
}
