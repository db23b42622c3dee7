#include "analysis/statistics/estimates.hpp"

#include <cmath>

#include "analysis/statistics/stopping.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

RunResult lasting(Time duration) {
    return {Outcome::reached, false, 0, duration, 1};
}

/// The counts at which a batch is looked at, to its end.
std::vector<std::uint64_t> looks(const Stopping& stopping,
                                 const std::function<RunResult(std::uint64_t)>& run) {
    std::vector<Tally> arms(1);
    std::vector<std::uint64_t> counts;
    for (std::uint64_t end = 0; (end = next_run_count(stopping, arms)) > arms[0].runs;) {
        while (arms[0].runs < end) arms[0].add(run(arms[0].runs), kNever);
        counts.push_back(end);
    }
    return counts;
}

/// `stages` waits of rate `rate`, one after another.
Arm erlang_arm(int stages, double rate, std::uint64_t seed) {
    const auto net = std::make_shared<const Net>(
        net_from("format = 1\nparameters = { n = 1, mu = 1 }\nplaces = { a = 'n', b = 0 }\n"
                 "transitions.t = { in = 'a', out = 'b', rate = 'mu', servers = 1 }\ngoal.exactly = 'n*b'",
                 {{"n", stages}, {"mu", rate}}));
    return {net->scale(), simulators_for(net, {}, {.seed = seed}), net->scale().ticks(6)};
}

}  // namespace

TEST_CASE("a mean has Student's interval, however far the durations are from 0") {
    const Time offset = GENERATE(Time{0}, Time{1} << 40);
    Tally tally;
    for (const Time duration : {2, 4, 4, 4, 5, 5, 7, 9}) tally.add(lasting(offset + duration), kNever);
    const Simulation::Durations summary = summarise_durations(tally, {});
    CHECK(summary.mean.value == static_cast<double>(offset + 5));
    CHECK(summary.standard_deviation == Approx(std::sqrt(32.0 / 7)).epsilon(1e-14));
    // 2.364624 is the 0.975 quantile for 7 degrees of freedom.
    CHECK(summary.mean.half_width() == Approx(2.364624 * std::sqrt(32.0 / 7 / 8)).margin(3e-4));
    CHECK(mean_of(std::vector<double>{2, 4, 4, 4, 5, 5, 7, 9}).high ==
          Approx(5 + 2.364624 * std::sqrt(4.0 / 7)));
}

TEST_CASE("quantiles are exact for durations that lie apart, and within 0.1% otherwise") {
    Tally few, many;
    for (Time i = 1; i <= 100; ++i) few.add(lasting(i << 30), kNever);
    for (Time i = 1; i <= 100'000; ++i) many.add(lasting(i * i), kNever);
    const Simulation::Durations exact = summarise_durations(few, {});
    CHECK(std::array{exact.min, exact.p50, exact.p90, exact.p99, exact.max} ==
          std::array{0x1p30, 50 * 0x1p30, 90 * 0x1p30, 99 * 0x1p30, 100 * 0x1p30});
    CHECK(summarise_durations(many, {}).p90 == Approx(9e4 * 9e4).epsilon(1e-3));
}

TEST_CASE("Wilson's bounds solve the score equation") {
    const Interval some = proportion(81, 263);
    for (const double bound : {some.low, some.high}) {
        CHECK(std::abs(81 - 263 * bound) / std::sqrt(263 * bound * (1 - bound)) == Approx(1.959964));
    }
    CHECK(some.low < some.high);
    CHECK(proportion(0, 20).low == 0);
    CHECK(proportion(0, 20).high == Approx(3.841459 / 23.841459));
    CHECK(proportion(20, 20).high == 1);
}

TEST_CASE("a paired difference is exact across time scales") {
    const TimeScale thirds(std::array{1.0 / 3}, {});
    const TimeScale tenths(std::array{0.1}, {});
    PairTally pair;
    for (int i = 0; i < 50; ++i) pair.add(lasting(thirds.ticks(i + 2)), lasting(tenths.ticks(i + 0.5)));
    pair.add(lasting(0), {Outcome::deadlock});
    const Interval difference = paired_difference(pair.durations, thirds, tenths);
    CHECK(std::array{difference.low, difference.value, difference.high} == std::array{1.5, 1.5, 1.5});
}

TEST_CASE("95% intervals cover the truth 95% of the time") {
    constexpr int kTrials = 2000;
    constexpr std::uint64_t kRuns = 300;
    const double late = std::exp(-3) * (1 + 3 + 4.5);  // three stages of rate 0.5 outlast 6
    std::array<int, 3> covered{};
    const auto covers = [](const Interval& e, double truth) {
        return e.low <= truth && truth <= e.high ? 1 : 0;
    };
    for (int seed = 0; seed < kTrials; seed += 20) {
        Batch batch({erlang_arm(3, 0.5, seed), erlang_arm(2, 0.4, seed)}, {{0, 1}});
        const TimeScale& scale = batch.arms()[0].scale;
        for (std::uint64_t part = 0; part < 20; ++part) {
            const BatchTally tally = batch.run(part * kRuns, kRuns);
            covered[0] += covers(summarise_durations(tally.arms[0], scale).mean, 6);
            covered[1] += covers(proportion(tally.arms[0].late, kRuns), late);
            covered[2] +=
                covers(paired_difference(tally.pairs[0].durations, scale, batch.arms()[1].scale), 1);
        }
    }
    const double spread = std::sqrt(kTrials * 0.95 * 0.05);
    for (const int count : covered) CHECK(count == Approx(0.95 * kTrials).margin(4 * spread));
}

TEST_CASE("when a batch stops") {
    const auto wavering = [](std::uint64_t run) { return lasting(run % 2 == 0 ? 900 : 1100); };
    SECTION("without a precision, after all its runs") {
        CHECK(looks({5}, wavering).back() == 5);
        CHECK(looks({12'345}, wavering).back() == 12'345);
    }
    SECTION("with one, at the first look past (1.96 sd / (precision mean))^2 runs") {
        const std::vector<std::uint64_t> counts = looks({1'000'000, 0.001}, wavering);
        CHECK(counts.back() >= 38'416);
        CHECK(counts[counts.size() - 2] < 38'416);
        CHECK(looks({20'000, 0.001}, wavering).back() == 20'000);
    }
    SECTION("not before the least count, though no run has differed yet") {
        CHECK(looks({1'000'000, 0.5}, [](std::uint64_t) { return lasting(7); }).back() == 10'000);
    }
    SECTION("at the least count, when there is no duration to refine") {
        CHECK(looks({1'000'000, 0.01}, [](std::uint64_t) { return RunResult{Outcome::blocked}; }).back() ==
              10'000);
    }
    SECTION("early, only when the first runs are all cut off and dear") {
        const auto cut_off = [](std::uint64_t firings, std::uint64_t but) {
            return [=](std::uint64_t run) {
                return RunResult{run == but ? Outcome::reached : Outcome::cut_off, false, 0, 1, firings};
            };
        };
        CHECK(looks({}, cut_off(10'000'000, 8)).back() == 8);
        CHECK(looks({}, cut_off(10'000'000, 7)).back() == 10'000);
        CHECK(looks({}, cut_off(1000, 8)).back() == 10'000);
    }
}

}  // namespace tokenrace::test
