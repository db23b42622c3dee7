// `measure --method rare` on events with known probabilities, from the repository's root.
// `bench_rare [targets|threads|coverage [KIND [SEEDS]]]`
#include <fmt/format.h>

#include <boost/math/special_functions/gamma.hpp>

#include "bench/two_threads.hpp"
#include "engine/support/stopwatch.hpp"
#include "tokenrace/tokenrace.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

using Kind = Measure::Kind;

struct Known {
    std::string label;
    std::string file;  ///< Under scenarios/.
    LoadOptions load;
    MeasureOptions asked;
    double probability = 0;
};

MeasureOptions before(const std::string& event, const std::string& end) {
    return {.measures = {{Kind::reach, event}}, .before = end};
}

Known queue(int k) {
    return {fmt::format("one queue, K = {}", k),
            "rare/single_queue",
            {},
            before(fmt::format("#q == {}", k), "#q == 0"),
            1 / (std::exp2(k) - 1)};
}

Known garvels(double c, double probability) {
    return {fmt::format("Garvels's tandem, c = {}", c),
            "rare/garvels_tandem",
            {{{"c", c}}},
            before("#q2 == c", "#q2 == 0"),
            probability};
}

Known open_tandem(double n, double probability) {
    return {fmt::format("unbounded tandem, N = {}", n),
            "rare/open_tandem",
            {{{"N", n}}},
            before("#q1 + #q2 == N", "#q1 + #q2 == 0"),
            probability};
}

Known three_kinds(double n, double probability) {
    return {fmt::format("three kinds, N = {}", n),
            "rare/three_kinds",
            {{{"N", n}}},
            {.measures = {{Kind::reach, "#a == 0 or #b == 0 or #c == 0"}}, .by = 100},
            probability};
}

Known long_job(double deadline) {
    double probability = 0, poisson = std::exp(-6);
    for (int k = 1; k < 200; ++k)
        probability += (poisson *= 6.0 / k) * boost::math::gamma_q(k, (deadline - 600) / 10);
    return {fmt::format("work that resumes, T = {}", deadline),
            "rare/long_job",
            {},
            {{{Kind::late, fmt::format("{}", deadline)}}},
            probability};
}

Known full_tandem() {
    return {"tandem queue, c = 31, by 1000",
            "measures/tandem",
            {{{"c", 31}}},
            {.measures = {{Kind::reach, "#q1 == c and #q2 == c and #ph == 1"}}, .by = 1000},
            2.0613965092e-9};
}

Known pumps() {
    return {"Weibull pumps, long run",
            "rare/pumps",
            {},
            {{{Kind::mean, "#up == 0"}}},
            std::pow(5 / (5 + 1000 * std::tgamma(1.5)), 4)};
}

Known long_queue(int k) {
    return {fmt::format("one queue, {} or more, long run", k),
            "rare/single_queue",
            {},
            {{{Kind::mean, fmt::format("#q >= {}", k)}}},
            std::exp2(-k)};
}

Measured estimate(Known known, std::uint64_t seed, int threads) {
    known.asked.method = MeasureMethod::rare;
    return measure(load({"scenarios/" + known.file + ".toml"}, known.load), known.asked,
                   BuiltInController::automatic, {.seed = seed, .threads = threads})
        .measures.front();
}

/// The plain runs are timed for a moment, and that is scaled to the runs which the same precision takes.
double seconds_of_plain_runs(Known known, const Interval& found) {
    known.asked.method = MeasureMethod::simulate;
    const Plant plant = load({"scenarios/" + known.file + ".toml"}, known.load);
    const double runs = std::pow(1.96 * found.value / found.half_width(), 2) / known.probability;
    for (std::uint64_t count = 100;; count *= 4) {
        const Stopwatch watch;
        static_cast<void>(
            measure(plant, known.asked, BuiltInController::automatic, {.threads = 2, .max_runs = count}));
        if (watch.seconds() > 0.1) return watch.seconds() / static_cast<double>(count) * runs;
    }
}

void time_events(const std::vector<Known>& events) {
    for (const Known& known : events) {
        const Stopwatch watch;
        const Measured found = estimate(known, 1, 2);
        const double seconds = watch.seconds();
        const bool has_rival = known.asked.measures.front().kind != Kind::mean;
        fmt::print("{:<34} {:.3e} is estimated as {:.3e} +- {:4.1f}% in {:.2f} s{}\n", known.label,
                   known.probability, found.estimate.value,
                   100 * found.estimate.half_width() / found.estimate.value, seconds,
                   has_rival
                       ? fmt::format("; gain {:.0e}", seconds_of_plain_runs(known, found.estimate) / seconds)
                       : "");
    }
}

void print_coverage(const Known& known, int seeds) {
    int covered = 0;
    double sum = 0, squares = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
        const Interval found = estimate(known, seed, 1).estimate;
        covered += found.low <= known.probability && known.probability <= found.high ? 1 : 0;
        sum += found.value / known.probability;
        squares += std::pow(found.value / known.probability, 2);
    }
    const double mean = sum / seeds;
    fmt::print("{:<34} {} of {} intervals cover; the mean estimate is {:.3f} +- {:.3f} of the truth\n",
               known.label, covered, seeds, mean,
               1.96 * std::sqrt((squares / seeds - mean * mean) / (seeds - 1)));
    std::fflush(stdout);
}

}  // namespace

int main(int argc, char** argv) {
    const std::string part = argc > 1 ? argv[1] : "", kind = argc > 2 ? argv[2] : "";
    if (part.empty() || part == "targets") {
        time_events({queue(30), garvels(8, 5.6023636e-6), garvels(14, 1.1389311e-9),
                     garvels(20, 2.9901872e-13), open_tandem(20, 5.9511215e-12),
                     open_tandem(30, 2.6342557e-18), three_kinds(3, 7.4265500e-6),
                     three_kinds(5, 5.3436306e-10), long_job(1000), full_tandem(), pumps(), long_queue(30)});
    }
    if (part.empty() || part == "threads") {
        for (const Known& known : {garvels(20, 2.9901872e-13), long_job(1000), full_tandem(), long_queue(30)})
            print_gain_of_two_threads(known.label, [&](int threads) { estimate(known, 1, threads); });
    }
    if (!part.empty() && part != "coverage") return 0;
    for (const Known& known :
         {queue(20), garvels(14, 1.1389311e-9), open_tandem(20, 5.9511215e-12), three_kinds(5, 5.3436306e-10),
          long_job(1000), full_tandem(), pumps(), long_queue(20)}) {
        if (known.label.find(kind) != std::string::npos)
            print_coverage(known, argc > 3 ? std::stoi(argv[3]) : 100);
    }
}
