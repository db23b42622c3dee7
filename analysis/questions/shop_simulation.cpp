#include "analysis/questions/shop_simulation.hpp"

#include "analysis/questions/shop_setup.hpp"
#include "analysis/questions/simulate.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/shop/assumptions.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/interrupt.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"
#include "sim/shop/net_orders.hpp"
#include "sim/shop/shop_simulator.hpp"
#include "sim/shop/shop_trace.hpp"

namespace tokenrace::core {
namespace {

/// A trace of more events than this would take much memory, and tell nobody more.
constexpr std::uint64_t kMostShownEvents = 2'000'000;

/// Runs that were saved before a figure existed have no sum for it.
double total_at(const Totals& totals, std::size_t position) {
    return position < totals.sums.size() ? totals.sums[position].value() : 0;
}

/// The mean time that a resource's units spend in a use.
class UnitTimes {
public:
    UnitTimes(const CompiledShop& shop, const Tally& tally)
        : totals_(tally.totals),
          layout_(shop.shop()),
          ticks_(shop.scale.ticks_per_unit() * static_cast<double>(tally.runs)) {}

    [[nodiscard]] double length() const { return total_at(totals_, layout_.time()) / ticks_; }
    [[nodiscard]] double of(ShopIndex resource, UnitUse use) const {
        return total_at(totals_, layout_.of_resource(resource, use)) / ticks_;
    }

private:
    const Totals& totals_;
    ShopTotalsLayout layout_;
    double ticks_;
};

std::vector<ResourceTimes> resource_times(const CompiledShop& shop, const UnitTimes& times) {
    std::vector<ResourceTimes> all;
    for (ShopIndex index = 0; index < shop.resources.size(); ++index) {
        const ShopResource& resource = shop.shop().resources[index];
        const auto of = [&](UnitUse use) { return times.of(index, use); };
        // The units of a huge pool that the run leaves out keep the same shifts.
        const double off =
            resource.count == 0 ? 0 : of(UnitUse::off_shift) / shop.resources[index].units * resource.count;
        ResourceTimes& own = all.emplace_back(ResourceTimes{
            resource.name, resource.count, of(UnitUse::work), of(UnitUse::setup), of(UnitUse::lost),
            of(UnitUse::blocked) + of(UnitUse::stopped), of(UnitUse::down), off});
        own.idle = std::max(times.length() * resource.count - own.total(), 0.0);
    }
    return all;
}

/// In the terms of a shop's net, which knows no set-up and no shift.
Simulation::Usage net_like_usage(std::span<const ResourceTimes> resources, const UnitTimes& times) {
    Simulation::Usage usage{times.length()};
    for (ShopIndex index = 0; index < resources.size(); ++index) {
        const ResourceTimes& own = resources[index];
        const double stopped = times.of(index, UnitUse::stopped);
        usage.resources.push_back({own.name, own.count, own.idle + own.off_shift,
                                   own.work + own.setup + own.lost + stopped,
                                   times.of(index, UnitUse::blocked), own.down, own.work});
    }
    return usage;
}

Trace shop_trace_of(ShopRun& run, std::uint64_t seed, std::uint64_t number) {
    ShopTrace traced = trace_run(run, seed, number);
    return {number, run.result().outcome, run.scale().units(run.now()), {}, std::move(traced)};
}

/// The runs are ranked by the objective, and then by their length.
Simulation::Examples shop_examples(ShopRun& run, std::uint64_t seed, const Tally& tally) {
    constexpr std::uint64_t kMostRepeated = 1000;
    const std::uint64_t affordable = kMostShownEvents / (tally.firings / tally.runs + 1) + 1;
    std::vector<std::tuple<bool, Time, Time, std::uint64_t>> ranked;
    for (std::uint64_t number = 0;
         number <
         std::min({tally.runs, std::max<std::uint64_t>(tally.runs / 10, 20), kMostRepeated, affordable});
         ++number) {
        run.start(seed, number);
        run.advance_to(kNever);
        const RunResult result = run.result();
        ranked.emplace_back(result.outcome != Outcome::reached, result.objective.value_or(0), result.duration,
                            number);
    }
    std::ranges::sort(ranked);
    auto typical = ranked[(ranked.size() - 1) / 2];
    Simulation::Examples examples{ranked.size(), shop_trace_of(run, seed, std::get<3>(typical))};
    std::get<3>(typical) = std::get<3>(ranked.back());
    if (typical != ranked.back()) examples.bad = shop_trace_of(run, seed, std::get<3>(typical));
    return examples;
}

/// Repeats the first of the runs in `histogram`, and returns its number.
std::uint64_t repeat_first(ShopRun& run, std::uint64_t seed, const Tally& tally, std::size_t histogram) {
    const auto number =
        static_cast<std::uint64_t>(tally.totals.histograms.at(histogram).buckets().at(0).least);
    run.start(seed, number);
    run.advance_to(kNever);
    return number;
}

/// Of a run that has been cut off.
std::string why_cut_off(const ShopRun& run) {
    const ShopState& state = run.state();
    const Shop& shop = run.shop().shop();
    if (state.parts.size() >= kMostShopParts)
        return fmt::format("more than {} were in the shop at once", count_text(kMostShopParts - 1, "part"));
    const bool by_events = state.firings >= run.options().max_firings;
    std::string why = fmt::format(
        "{} at time {}", by_events ? "it met --max-firings" : "it met --max-time or the end of the clock",
        number_text(run.scale().units(state.now)));
    const ShopPart* oldest = nullptr;
    for (const ShopPart& part : state.parts) {
        if (part.is_under_way() && part.longest > 0 && (oldest == nullptr || part.since < oldest->since))
            oldest = &part;
    }
    if (oldest != nullptr && by_events && oldest->since <= state.now / 2) {
        return fmt::format("{}, and operation '{}' of job '{}' had been starting over since {}", why,
                           run.shop().operation_name(oldest->way),
                           shop.jobs[run.shop().ways[oldest->way].job].name,
                           number_text(run.scale().units(oldest->since)));
    }
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        if (!shop.jobs[job].is_endless && state.jobs[job].finished < run.shop().jobs[job].executions)
            return fmt::format("{}, before job '{}' was finished", why, shop.jobs[job].name);
    }
    return why;
}

void explain_unfinished(const Problem& problem, ShopRun& run, std::uint64_t seed, const Tally& tally,
                        Simulation& result) {
    std::vector<std::string> reasons;
    const auto add = [&](std::uint64_t count, std::string_view fate, std::uint64_t number,
                         const std::string& why) {
        reasons.push_back(fmt::format("{} of {} {}. In run {}, {}", count_text(count),
                                      count_text(tally.runs, "run"), fate, number, why));
    };
    if (result.outcomes.deadlock > 0) {
        const std::uint64_t number = repeat_first(run, seed, tally, ShopTotalsLayout::kDeadlockedRuns);
        result.deadlock = deadlock_of(run);
        result.deadlock->run = number;
        add(result.outcomes.deadlock, "ended in a deadlock", number,
            deadlock_text(*problem.shop, *result.deadlock));
    }
    if (result.outcomes.cut_off > 0) {
        const std::uint64_t number = repeat_first(run, seed, tally, ShopTotalsLayout::kCutOffRuns);
        add(result.outcomes.cut_off, "were cut off", number, why_cut_off(run));
    }
    if (result.outcomes.reached == 0) {
        result.error = fmt::format("no run reached the goal: {}", fmt::join(reasons, ". "));
        return;
    }
    for (const std::string& reason : reasons) problem.warn(reason);
}

/// What takes runs beyond those that were tallied.
void add_single_runs(const Problem& problem, const ShopSetup& setup, const SimulationOptions& options,
                     const Tally& tally, Simulation& result) {
    ShopRun run = setup.new_run();
    explain_unfinished(problem, run, options.seed, tally, result);
    for (std::uint64_t number = 0; number < std::min(tally.runs, options.traces); ++number)
        result.traces.push_back(shop_trace_of(run, options.seed, number));
    if (options.examples && tally.firings / tally.runs <= kMostShownEvents)
        result.examples = shop_examples(run, options.seed, tally);
    ShopRunOptions nominal = setup.run;
    nominal.is_nominal = true;
    nominal.max_firings = std::min(nominal.max_firings, kMostShownEvents);
    run = ShopRun(setup.plant, setup.policies(), nominal);
    result.nominal = trace_run(run, options.seed, 0);
}

void require_an_end(const Problem& problem) {
    const Shop& shop = *problem.shop;
    const auto endless = std::ranges::find_if(shop.jobs, &ShopJob::is_endless);
    if (endless == shop.jobs.end()) return;
    const auto ends = [](const ShopJob& job) {
        return !job.is_endless && job.executions > 0 && job.done < operation_count(job.route);
    };
    if (std::ranges::none_of(shop.jobs, ends) && std::ranges::none_of(shop.tasks, &ShopTask::count)) {
        throw NoAnswer(
            fmt::format("job '{}' never ends, and there is no order that does. 'tokenrace measure' gives the "
                        "throughput and the flow time of such a shop",
                        endless->name));
    }
    problem.warn(fmt::format(
        "job '{}' never ends, so it is only a load on the shop: a run ends with the last of the other orders",
        endless->name));
}

/// `origins` are by job, as the `ShopMeter` had them.
void add_orders(const Shop& shop, Objective objective, const TimeScale& scale, const ShopTotalsLayout& layout,
                std::span<const Time> origins, const Tally& tally, Simulation& result) {
    if (tally.objective.count > 0) result.objective = {objective, mean_of(tally.objective, scale)};
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        const auto total = [&](ShopTotalsLayout::Figure figure) {
            return total_at(tally.totals, layout.of_job(job, figure));
        };
        const auto runs = static_cast<std::uint64_t>(total(ShopTotalsLayout::made));
        if (runs == 0) continue;
        const auto mean = [&](ShopTotalsLayout::Figure figure) {
            return total(figure) / static_cast<double>(runs) / scale.ticks_per_unit();
        };
        const std::vector<Histogram::Bucket> buckets =
            tally.totals.histograms.at(ShopTotalsLayout::finishes(job)).buckets();
        const auto quantile = [&](std::uint64_t percent) {
            return scale.units(origins[job] + percentile(buckets, runs, percent));
        };
        OrderEstimate order{job,
                            shop.jobs[job].name,
                            runs,
                            {mean(ShopTotalsLayout::finish), quantile(50), quantile(90)},
                            shop.jobs[job].due};
        if (order.due)
            order.late = proportion(static_cast<std::uint64_t>(total(ShopTotalsLayout::late)), runs);
        order.tardiness = mean(ShopTotalsLayout::tardiness);
        result.orders.push_back(std::move(order));
    }
}

}  // namespace

void add_orders_of_net(const Problem& problem, const SimulationOptions& options, const Tally& tally,
                       Simulation& result) {
    const Shop& shop = *problem.shop;
    add_orders(shop, objective_of(problem, options), problem.net->scale(), order_layout(*problem.net, shop),
               std::vector<Time>(shop.jobs.size()), tally, result);
    if (problem.scenario != Scenario::ideal && !problem.loaded->is_net_changed) {
        for (const std::string& warning : restart_warnings(shop)) problem.warn(warning);
    }
    if (tally.objective.count < tally.durations.count) {
        problem.warn(fmt::format(
            "the objective and the orders cover only {}: the checkpoint did not hold them for the others",
            count_text(tally.objective.count, "run")));
    }
}

Experiment<Simulation> shop_simulation_experiment(const Problem& problem, const AnyController& controller,
                                                  const SimulationOptions& options) {
    const Stopping stopping = stopping_of(options);
    require_an_end(problem);
    const ShopSetup setup = set_up_shop(problem, controller, options);
    const TimeScale& scale = setup.shop().scale;
    const Arm arm{scale, shop_simulators(setup.plant, setup.policies, setup.run, options.seed),
                  options.deadline ? scale.ticks(*options.deadline) : kNever};
    const auto finish = [=](const Tallies& tallies) {
        const Tally& tally = tallies.arms.front();
        Simulation result =
            summarise_runs(arm, tally, options, [&](const std::string& warning) { problem.warn(warning); });
        result.controller = setup.report;
        std::vector<Time> origins;
        std::ranges::transform(setup.shop().jobs, std::back_inserter(origins), opening_time);
        add_orders(*problem.shop, setup.run.objective, arm.scale, ShopTotalsLayout(*problem.shop), origins,
                   tally, result);
        const UnitTimes times(setup.shop(), tally);
        result.resources = resource_times(setup.shop(), times);
        if (options.usage) result.usage = net_like_usage(result.resources, times);
        if (result.outcomes.reached == 0) result.error = "no run reached the goal";
        if (!interrupted()) add_single_runs(problem, setup, options, tally, result);
        result.warnings = problem.warnings();
        return result;
    };
    return {finish, {{arm}, {}, stopping}};
}

}  // namespace tokenrace::core
