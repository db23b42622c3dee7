#include "sim/batch.hpp"

#include <atomic>

#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "sim/stream.hpp"
#include "sim/usage.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

using Script = std::function<RunResult(std::uint64_t)>;

/// Does a block backwards, as a simulator is free to.
class ScriptedSimulator final : public Simulator {
public:
    explicit ScriptedSimulator(Script script) : script_(std::move(script)) {}
    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (std::size_t i = results.size(); i-- > 0;) results[i] = script_(first + i);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings = {{0, 3}, {0, 7}};
        return script_(number);
    }

private:
    Script script_;
};

Arm scripted_arm(const Script& script) {
    return {{}, [script] { return std::make_unique<ScriptedSimulator>(script); }};
}

Script scattered(std::uint64_t seed) {
    return [seed](std::uint64_t run) {
        const std::uint64_t bits = derive_seed(seed, run);
        return RunResult{bits % 7 == 0 ? Outcome::deadlock : Outcome::reached, bits % 3 == 0, 0,
                         static_cast<Time>(bits >> (4 + bits % 40)), bits % 100};
    };
}

}  // namespace

TEST_CASE("wide sums carry through all their words") {
    constexpr std::uint64_t kFull = ~std::uint64_t{0};
    WideSum sum;
    sum.add(kFull, kFull);
    sum.add(kFull, kFull);  // 2^129 - 2^66 + 2
    CHECK(sum == WideSum{{2, kFull - 3, 1}});
    WideSum almost{{kFull, kFull, 0}};
    almost.merge({{1, 0, 0}});
    CHECK(almost == WideSum{{0, 0, 1}});
    CHECK(almost.value() == 0x1p128);
}

TEST_CASE("a histogram's buckets ascend, and none is wider than 2^-10 of its values") {
    Histogram histogram;
    for (std::uint64_t i = 0; i < 50'000; ++i) histogram.add(static_cast<Time>(mix_bits(i) >> (3 + i % 61)));
    std::uint64_t count = 0;
    Time previous = -1;
    bool is_sound = true;
    for (const Histogram::Bucket& bucket : histogram.buckets()) {
        is_sound = is_sound && bucket.least > previous && bucket.most - bucket.least <= bucket.least >> 10;
        previous = bucket.most;
        count += bucket.count;
    }
    CHECK(is_sound);
    CHECK(count == 50'000);
}

TEST_CASE("a batch equals a plain loop, for any threads and any split") {
    BatchTally expected{{{}, {}}, {{}}};
    for (std::uint64_t run = 0; run < 20'000; ++run) {
        expected.arms[0].add(scattered(1)(run), kNever);
        expected.arms[1].add(scattered(2)(run), kNever);
        expected.pairs[0].add(scattered(2)(run), scattered(1)(run));
    }
    with_threads(GENERATE(1, 2, 7), [&] {
        Batch batch({scripted_arm(scattered(1)), scripted_arm(scattered(2))}, {{1, 0}});
        BatchTally tally = batch.run(777, 19'223);
        tally.merge(batch.run(0, 777));
        CHECK(tally == expected);
    });
}

TEST_CASE("the failed run of the lowest number is the one reported, and other arms go on") {
    const Script failing = [](std::uint64_t run) {
        if (run >= 5000 && run % 3 == 0) throw NoAnswer("run " + std::to_string(run));
        return RunResult{};
    };
    with_threads(GENERATE(1, 2, 7), [&] {
        Batch batch({scripted_arm(failing), scripted_arm(scattered(1)), scripted_arm(failing)});
        const BatchTally tally = batch.run_arms(0, 20'000, {true, true, false});
        CHECK(tally.failures == std::map<std::size_t, RunFailure>{{0, {5001, "run 5001"}}});
        CHECK(tally.arms[1].runs == 20'000);
        CHECK(tally.arms[2].runs == 0);
        CHECK_THROWS_WITH(batch.run(6000, 1000), "run 6000");
    });
}

TEST_CASE("an interrupt ends a batch within a block") {
    std::atomic<std::uint64_t> done = 0;
    Batch batch({scripted_arm([&](std::uint64_t) {
        if (++done == 10'000) interrupt_requested = true;
        return RunResult{};
    })});
    with_threads(2, [&] { CHECK_THROWS_AS(batch.run(0, 1'000'000'000), Interrupted); });
    interrupt_requested = false;
    CHECK(done <= 10'000 + 2 * 4096);
}

TEST_CASE("usage is the tokens of each place times how long they stay") {
    const Net net =
        net_from("format = 1\n[places]\na = 2\nb = 0\n[transitions]\nt = { in = 'a', out = 'b', delay = 1 }");
    Totals totals;
    for (int run = 0; run < 100; ++run) add_usage(net, {{0, 3}, {0, 7}}, 10, totals);
    const Usage usage(net, totals);
    CHECK(usage.firings(0) == 200);
    CHECK(usage.token_time(0) == 100 * (3 + 7));
    CHECK(usage.token_time(1) == 100 * (7 + 3));
    CHECK(usage.time() == 1000);
}

}  // namespace tokenrace::test
