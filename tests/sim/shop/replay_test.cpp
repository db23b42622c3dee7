// Random shops, against the checker and against their nets.
#include "engine/shop/shop_net.hpp"
#include "tests/reference/trace_checker.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/catch.hpp"
#include "tokenrace/error.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::test {
namespace {

/// Starts and waits at random.
void steer_at_random(ShopRun& run, std::uint64_t seed) {
    Stream stream(seed);
    while (run.to_decision()) {
        const std::span<const core::Choice> choices = run.choices();
        REQUIRE(!choices.empty());
        run.choose(run.may_wait() && stream() % 4 == 0 ? kWait : choices[stream() % choices.size()]);
    }
}

/// The net's moves in the order in which a shop's run takes them under the ranking by number.
CustomController first_way_on_net(const Shop& shop, const ShopLayout& layout) {
    return [&](const Observation& seen) -> std::optional<TransitionId> {
        const auto rank = [&](const tokenrace::Choice& choice) {
            const ShopEvent& event = layout.events[choice.transition];
            const bool starts = event.kind == ShopEvent::Kind::start;
            if (!starts && !event.begins_execution) return std::tuple(choice.wait, 0UL, 0U, 0U);
            const ShopIndex operation = starts ? layout.holds[event.hold].operation : 0;
            const bool has_queue = starts && !shop.operations[operation].needs.empty();
            const std::size_t queue =
                has_queue ? shop.operations[operation].needs[0].resource : shop.resources.size();
            ShopIndex first = kNoShopIndex;
            for_each_operation(shop.jobs[event.job].route,
                               [&](ShopIndex index) { first = std::min(first, index); });
            return std::tuple(choice.wait, queue + 1, starts ? 2 * operation + 1 : 2 * first, event.task + 1);
        };
        if (seen.choices.empty()) return std::nullopt;
        return std::ranges::min(seen.choices, {}, rank).transition;
    };
}

TEST_CASE("the checker accepts the traces of random shops with every feature") {
    int finished = 0;
    for (std::uint64_t seed = 0; seed < 1500; ++seed) {
        const Shop shop = invented_shop(seed);
        INFO("seed " << seed);
        ShopRun run = run_under(shop, static_cast<DispatchRule>(seed % kDispatchRuleNames.size()));
        const bool is_steered = seed % 5 == 0;
        ShopTracer tracer(run.shop());
        run.set_observer(&tracer);
        run.start(seed, 0);
        is_steered ? steer_at_random(run, seed) : run.advance_to(kNever);
        if (run.outcome() != Outcome::reached) {
            REQUIRE(run.outcome() == Outcome::deadlock);
            REQUIRE((run.plant().can_block || !run.plant().crews.empty()));
            REQUIRE(!deadlock_of(run).waits.empty());
            for (const Deadlock::Wait& wait : deadlock_of(run).waits)
                REQUIRE((!wait.wants.empty() || wait.operation == kNoShopIndex));
            continue;
        }
        ++finished;
        const std::string fault =
            trace_fault(shop, std::move(tracer).finish(run), run.scale().units(run.now()), !is_steered);
        INFO(fault);
        REQUIRE(fault.empty());
    }
    CHECK(finished > 1000);
}

TEST_CASE("the checker notices a trace of another shop") {
    const std::string text = R"(
        unit = "h"
        [shifts]
        days = "Mon-Fri 06:00-14:00"
        [resources]
        saw = { shift = "days", uptime = 7, repair = 2 }
        mill = { buffer = 2 }
        [operations]
        cut = { needs = "saw", duration = 3, setup = 1 }
        drill = { needs = "mill", duration = 20 }
        [jobs]
        a = { route = "cut -> drill", executions = 4 })";
    ShopRun run = run_under(shop_in(text));
    const ShopTrace trace = trace_run(run, 1, 0);
    const auto fault = [&](const Parameters& change) {
        return trace_fault(shop_in(text, change), trace, run.scale().units(run.now()), true);
    };
    CHECK(fault({}).empty());
    for (const auto& [name, value] : Parameters{{"cut.duration", 4},
                                                {"cut.setup", 2},
                                                {"saw.mtbf", 8},
                                                {"saw.mttr", 1},
                                                {"mill.buffer", 0},
                                                {"mill.count", 2},
                                                {"a.executions", 5},
                                                {"a.lot_size", 1},
                                                {"a.release", 7},
                                                {"saw.shifts", 2}}) {
        INFO(name);
        CHECK(!fault({{name, value}}).empty());
    }
}

TEST_CASE("a shop's run and its net agree under the same decisions") {
    int compared = 0;
    for (std::uint64_t seed = 0; seed < 330; ++seed) {
        Shop shop = invented_shop(seed, ShopInventor::Kind::net);
        const bool fails = seed < 30;
        if (!fails) {
            for (ShopResource& resource : shop.resources) resource.reliability = {};
            for (ShopOperation& operation : shop.operations) operation.reliability = {};
        }
        // Without buffers it matters which of two parts goes on, and the net does not know the older.
        if (!shop.has_buffers) {
            for (ShopJob& job : shop.jobs) job.lot_size = 1;
        }
        INFO("seed " << seed);
        const ShopNet net = build_shop_net(shop);
        if (net.model.transitions.size() > 400) continue;
        const std::uint64_t runs = fails ? 300 : 1;
        const Simulation theirs = simulate(net.model, first_way_on_net(shop, net.layout),
                                           {.runs = runs, .max_firings = 2000, .threads = 1});
        const auto plant = plant_for(shop);
        ShopRun run(plant, std::make_shared<ShopPolicy>(std::make_shared<WayRanking>(*plant->compiled)), {});
        SampledMean ours, reached;
        for (std::uint64_t number = 0; number < runs; ++number) {
            const double end = finished_at(run, number);
            reached.add(run.outcome() == Outcome::reached ? 1 : 0);
            if (run.outcome() == Outcome::reached) ours.add(end);
        }
        const auto count = static_cast<double>(theirs.outcomes.reached);
        CHECK(reached.agrees_with(count / reached.count, fails ? 0.03 : 0));
        if (!theirs.duration || (fails && std::min(count, ours.count) < 50)) continue;
        INFO(ours.mean() << " against " << theirs.duration->mean.value);
        CHECK(ours.agrees_with(theirs.duration->mean.value,
                               fails ? theirs.duration->standard_deviation / std::sqrt(count) : 0));
        ++compared;
    }
    CHECK(compared > 250);
}

}  // namespace
}  // namespace tokenrace::test
