// What the interface of a run promises, for a shop.
#include <atomic>
#include <cstdlib>

#include "sim/shop/formula_rule.hpp"
#include "sim/shop/shop_simulator.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/catch.hpp"
#include "tokenrace/error.hpp"

namespace {
std::atomic<std::uint64_t> allocations{0};
}

// NOLINTBEGIN(*-no-malloc, *-owning-memory, *-inconsistent-declaration-parameter-name): they count
// allocations
[[gnu::noinline]] void* operator new(std::size_t size) {
    ++allocations;
    if (void* memory = std::malloc(size)) return memory;
    throw std::bad_alloc();
}
[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
    return std::malloc(size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept {
    std::free(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept {
    std::free(memory);
}
// NOLINTEND(*-no-malloc, *-owning-memory, *-inconsistent-declaration-parameter-name)

namespace tokenrace::test {
namespace {

using Invented = ShopInventor::Kind;

/// All that a run tells at its end.
std::vector<Time> history_of(const ShopRun& run) {
    std::vector<Time> numbers{run.now(), static_cast<Time>(run.result().outcome),
                              run.result().objective.value_or(-1)};
    for (const ShopJobState& job : run.state().jobs)
        numbers.insert(numbers.end(), {job.finish, job.finished, job.begun, job.inside});
    for (const ShopUnit& unit : run.state().units) {
        for (std::size_t use = 0; use < kUnitUses; ++use)
            numbers.push_back(unit.time_in(static_cast<UnitUse>(use), run.now()));
    }
    return numbers;
}

DispatchRule rule_for(std::uint64_t seed) {
    return static_cast<DispatchRule>(seed % kDispatchRuleNames.size());
}

TEST_CASE("the short path of a plain shop gives the general one's run") {
    for (std::uint64_t seed = 0; seed < 1000; ++seed) {
        INFO("seed " << seed);
        ShopRun run = run_under(invented_shop(seed, Invented::plain), rule_for(seed), {Objective::tardiness});
        REQUIRE(run.plant().is_plain);
        finished_at(run, seed);
        const std::vector<Time> quick = history_of(run);
        const RunResult result = run.result();
        std::ignore = trace_run(run, 1, seed);
        REQUIRE(history_of(run) == quick);
        REQUIRE(run.result() == result);
    }
}

TEST_CASE("stopping, copying and following the advice change no shop's history") {
    for (std::uint64_t seed = 0; seed < 600; ++seed) {
        INFO("seed " << seed);
        ShopRun run =
            run_under(invented_shop(seed, seed % 3 == 0 ? Invented::plain : Invented::any), rule_for(seed));
        finished_at(run);
        const std::vector<Time> straight = history_of(run);
        std::vector<double> features;
        run.observe(features);
        const std::size_t length = features.size();

        run.start(1, 0);
        const std::unique_ptr<core::Run> copy = run.clone();
        for (double time = 0; !run.outcome(); time += 2.5) {
            run.advance_to(run.scale().ticks(time));
            copy->assign(run);
            run.start(2, 0);
            run.assign(*copy);
            run.observe(features);
            REQUIRE(features.size() == length);
        }
        REQUIRE(history_of(run) == straight);

        run.start(1, 0);
        while (run.to_decision()) run.choose(run.advice());
        REQUIRE(history_of(run) == straight);
    }
}

TEST_CASE("a shop's run that is redrawn keeps its distribution") {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        INFO("seed " << seed);
        ShopRun run = run_under(invented_shop(seed, seed % 3 == 0 ? Invented::plain : Invented::any));
        SampledMean kept, redrawn;
        for (std::uint64_t number = 0; number < 1500; ++number) {
            kept.add(finished_at(run, number));
            run.start(2, number);
            for (std::uint64_t time = 1; !run.outcome(); time += 3) {
                run.advance_to(run.scale().ticks(static_cast<double>(time)));
                run.redraw(derive_seed(number, time));
            }
            redrawn.add(run.scale().units(run.now()));
        }
        if (run.plant().can_block || !run.plant().crews.empty()) continue;  // a deadlock may be noticed late
        CHECK(redrawn.agrees_with(kept.mean(), kept.error()));
    }
}

TEST_CASE("a redraw forgets the draws, and remembers the attempts that failed") {
    ShopRun run = run_under(shop_in(R"toml(
        resources.m = { uptime = 8, repair = 1 }
        operations.o = { needs = "m", duration = "uniform(0, 10)" }
        jobs.j = "o")toml"),
                            DispatchRule::fifo, {.max_firings = 100});
    SampledMean early;
    for (std::uint64_t number = 0; number < 2000; ++number) {
        run.start(1, 0);
        run.advance_to(0);
        run.redraw(number);
        run.advance_to(run.scale().ticks(10));
        early.add(run.outcome() ? 1 : 0);
        if (run.outcome()) continue;
        run.redraw(number + 5000);
        run.advance_to(kNever);
        REQUIRE(run.outcome() == Outcome::cut_off);  // it is known to be longer than any uptime
    }
    CHECK(early.agrees_with(0.8));
}

TEST_CASE("two rules, and two cases, meet the same luck") {
    const std::string text = R"toml(
        [resources]
        saw = { mtbf = 30, mttr = 3 }
        mill = { uptime = "weibull(2, 20)", repair = "uniform(1, 3)" }
        [operations]
        cut = { needs = "saw", duration = 5, cv = 0.5, interrupted = "resume" }
        drill = { needs = "mill", duration = "triangular(1, 6, 9)", interrupted = "resume" }
        [jobs]
        a = { route = "cut -> drill", executions = 5 }
        b = { route = "drill -> cut", executions = 5 })toml";
    const auto luck = [&](DispatchRule rule, double saws) {
        ShopRun run = run_under(shop_in(text, {{"saw.count", saws}}), rule);
        const ShopTrace trace = trace_run(run, 7, 3);
        std::vector<double> seen;
        for (const ShopTrace::Outage& outage : trace.outages) {
            if (outage.unit.resource == 1 && seen.size() < 2)
                seen.insert(seen.end(), {outage.from, outage.to});
        }
        seen.push_back(run.scale().units(run.state().units.back().time_in(UnitUse::work, run.now())));
        return seen;
    };
    const std::vector<double> first = luck(DispatchRule::spt, 1);
    REQUIRE(first.size() == 3);
    for (const std::vector<double>& other : {luck(DispatchRule::lpt, 1), luck(DispatchRule::fifo, 3)}) {
        for (std::size_t i = 0; i < first.size(); ++i) CHECK(other.at(i) == Approx(first[i]));
    }
}

TEST_CASE("a shop's run allocates nothing once it is warm") {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        const auto plant = plant_for(invented_shop(seed, seed % 3 == 0 ? Invented::plain : Invented::any));
        const ShopPolicyFactory policies = rule_policies(*plant->compiled, rule_for(seed));
        const auto simulator = shop_simulators(plant, policies, {}, 1)();
        ShopRun run(plant, policies(), {});
        ShopRun future = run;
        std::vector<RunResult> results(30);
        const auto work = [&] {
            simulator->run(0, results);
            run.start(1, 0);
            run.advance_to(run.scale().ticks(5));
            future.assign(run);
            future.redraw(1);
            future.advance_to(kNever);
        };
        work();
        const std::uint64_t before = allocations;
        work();
        const std::uint64_t after = allocations;
        REQUIRE(after == before);
    }
}

TEST_CASE("an endless stream takes bounded memory") {
    ShopRun run = run_under(shop_in(R"toml(
        resources.m = 1
        operations.o = { needs = "m", duration = "exponential(1)" }
        jobs.j = { route = "o", arrivals = "exponential(0.5)" })toml"));
    SampledMean flow, inside;
    for (std::uint64_t number = 0; number < 20; ++number) {
        run.start(1, number);
        run.advance_to(run.scale().ticks(20'000));
        const ShopJobState& job = run.state().jobs[0];
        flow.add(job.flow / run.scale().ticks_per_unit() / static_cast<double>(job.finished));
        inside.add(job.area_until(run.now()) / static_cast<double>(run.now()));
        CHECK(run.state().parts.size() < 40);
    }
    CHECK(flow.agrees_with(2));  // M/M/1
    CHECK(inside.agrees_with(1));
}

TEST_CASE("long queues are searched as a formula would scan them") {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
        Shop shop = invented_shop(seed, seed % 2 == 0 ? Invented::plain : Invented::net);
        shop.has_buffers = true;
        shop.tasks.clear();
        Stream stream(seed);
        for (std::size_t i = 0; shop.jobs.size() < 300; ++i) {
            ShopJob job = shop.jobs[i];
            job.name = fmt::format("copy{}", i);
            job.remaining.reset();
            shop.jobs.push_back(job);
        }
        for (ShopJob& job : shop.jobs) job.due = static_cast<double>(stream() % 800);
        const auto plant = plant_for(shop);
        for (const auto& [rule, formula] : {std::pair{DispatchRule::fifo, "-waited"},
                                            {DispatchRule::lrm, "-work_after"},
                                            {DispatchRule::edd, "due + 0*now"},
                                            {DispatchRule::mod, "max(now + work, operation_due)"}}) {
            INFO("seed " << seed << ", " << formula);
            ShopRun built_in(plant, rule_policies(*plant->compiled, rule)(), {});
            ShopRun written(plant, formula_policies(*plant->compiled, formula)(), {});
            finished_at(built_in);
            finished_at(written);
            CHECK(history_of(built_in) == history_of(written));
        }
    }
}

/// Holds every queue for as long as it may.
class Reluctant final : public ShopPolicy {
public:
    Reluctant(const CompiledShop& shop, Time until)
        : ShopPolicy(std::make_shared<WayRanking>(shop)), until_(until) {
        picks = true;
    }
    ShopPick pick(const ShopRun& /*run*/, ShopIndex /*queue*/, bool /*must*/) override {
        return {kWait, until_};
    }

private:
    Time until_;
};

TEST_CASE("a policy that always holds cannot stop a shop") {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        INFO("seed " << seed);
        const auto plant = plant_for(invented_shop(seed, seed % 3 == 0 ? Invented::plain : Invented::any));
        if (plant->can_block || !plant->crews.empty()) continue;
        const std::array untils{Time{0}, kNever, plant->compiled->scale.ticks(9)};
        ShopRun run(plant, std::make_shared<Reluctant>(*plant->compiled, untils.at(seed / 3 % 3)), {});
        finished_at(run);
        REQUIRE(run.outcome() == Outcome::reached);
    }
}

TEST_CASE("a run takes on another policy midway") {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        INFO("seed " << seed);
        const auto plant = plant_for(invented_shop(seed, seed % 3 == 0 ? Invented::plain : Invented::any));
        const auto own = formula_policies(*plant->compiled, "work + queue_next")();
        ShopRun run(plant, own, {});
        finished_at(run);
        const std::vector<Time> straight = history_of(run);
        run.start(1, 0);
        run.advance_to(run.scale().ticks(6));
        run.set_policy(rule_policies(*plant->compiled, DispatchRule::lpt)());
        run.set_policy(own);
        run.advance_to(kNever);
        REQUIRE(history_of(run) == straight);
    }
}

TEST_CASE("fixed timers give the first of any times, and the lowest slot in a tie") {
    for (const std::size_t slots : {1, 5, 700}) {
        Stream stream(slots);
        FixedTimers timers(slots);
        std::vector<Time> dues(slots, kNever);
        for (int change = 0; change < 3000; ++change) {
            const auto first = static_cast<std::size_t>(std::ranges::min_element(dues) - dues.begin());
            REQUIRE(timers.first_due() == dues[first]);
            REQUIRE(timers.first_slot() == first);
            const std::size_t slot = stream() % 2 == 0 ? first : stream() % slots;
            dues[slot] = stream() % 3 == 0 ? kNever : static_cast<Time>(stream() % 8) << stream() % 58;
            timers.set(slot, dues[slot]);
        }
    }
}

TEST_CASE("a histogram with a limit is the same however it is split") {
    Stream stream(1);
    Histogram whole(16), merged;
    std::vector<Histogram> parts(7, Histogram(16));
    for (int i = 0; i < 2000; ++i) {
        const auto value = static_cast<Time>(1'000'000 + (stream() >> (40 + stream() % 20)));
        whole.add(value);
        parts[value % 2 == 0 ? 0 : stream() % parts.size()].add(value);
    }
    for (const Histogram& part : parts) {
        Histogram copy(16);
        for (const Histogram::Bucket& bucket : part.buckets()) copy.add(bucket);
        merged.merge(copy);
    }
    CHECK(merged == whole);
    CHECK(whole.buckets().size() <= 16);
    CHECK(whole.buckets().size() >= 8);
}

}  // namespace
}  // namespace tokenrace::test
