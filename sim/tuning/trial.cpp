#include "sim/tuning/trial.hpp"

#include <atomic>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/support/parallel.hpp"

namespace tokenrace::core {
namespace {

/// Small enough to decide only between runs whose objectives are all but the same.
constexpr double kMakespanShare = 1e-4;
constexpr TuningWork kWaysWeighedInAFiring = 6;

/// What the executions of an endless job cost, by the time that they have spent in the shop.
class StayCosts final : public ShopObserver {
public:
    explicit StayCosts(Objective objective) : objective_(objective) {}

    void see(const ShopRun& run, Event event, ShopIndex index) override {
        if (event == Event::exit)
            add(run, run.shop().ways[run.state().parts[index].way].job, run.state().parts[index]);
    }

    /// So that it does not pay to leave a part in the shop for good.
    void add_unfinished(const ShopRun& run) {
        const ShopState& state = run.state();
        for (const ShopPart& part : state.parts) {
            if (part.phase != ShopPart::Phase::gone && part.step != kNoShopIndex)
                add(run, run.shop().steps[part.step].job, part);
        }
        for (ShopIndex job = 0; job < state.arrivals.size(); ++job) {
            for (ShopIndex part = state.arrivals[job].backlog.first; part != kNoShopIndex;
                 part = state.parts[part].next)
                add(run, job, state.parts[part]);
        }
    }

    [[nodiscard]] double mean() const { return count_ > 0 ? sum_ / count_ : 0; }

private:
    void add(const ShopRun& run, ShopIndex index, const ShopPart& part) {
        if (!run.shop().shop().jobs[index].arrivals) return;
        const CompiledShop::Job& job = run.shop().jobs[index];
        const Time stay = run.now() - part.entered;
        const Time past = job.due == kNever ? 0 : std::max<Time>(stay - (job.due - job.release), 0);
        ++count_;
        if (objective_ == Objective::tardiness) {
            sum_ += job.weight * static_cast<double>(past) + kMakespanShare * static_cast<double>(stay);
        } else if (objective_ == Objective::late) {
            sum_ += past > 0 ? job.weight * run.scale().ticks_per_unit() : 0;
        } else {
            sum_ += static_cast<double>(stay);
        }
    }

    Objective objective_;
    double sum_ = 0, count_ = 0;
};

/// Long enough for some hundreds of executions.
Time horizon_of(const ShopTraits& traits) {
    constexpr double kExecutions = 400;
    const CompiledShop& shop = traits.shop;
    double rate = 0, opening = 0;
    bool has_supply = false;
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        const std::optional<Timing>& gap = shop.shop().jobs[job].arrivals;
        has_supply |= !gap;
        if (gap) rate += 1 / std::max(mean_of(*gap) * shop.scale.ticks_per_unit(), 1.0);
        opening = std::max(opening, static_cast<double>(shop.jobs[job].release));
    }
    if (has_supply || rate == 0) rate += static_cast<double>(shop.jobs.size()) / (traits.span * traits.pace);
    return static_cast<Time>(
        std::min(opening + kExecutions / rate + 1, static_cast<double>(kBeyondRuns) / 4));
}

}  // namespace

CostModel::CostModel(std::shared_ptr<const ShopTraits> of, TuningWork most_work) : traits(std::move(of)) {
    const CompiledShop& shop = traits->shop;
    work_of_firing = traits->plant->is_plain ? 1 : traits->plant->can_block ? 5 : 3;
    run_options.objective = traits->objective;
    run_options.max_firings = std::max<std::uint64_t>(most_work / work_of_firing, 1);
    if (traits->plant->has_endless_jobs && traits->plant->blank.executions_left == 0)
        horizon = horizon_of(*traits);
    double weights = 1, latest = 0;
    for (const CompiledShop::Job& job : shop.jobs) {
        weights += traits->has_dates ? job.weight : 0;
        latest =
            std::max({latest, std::abs(static_cast<double>(job.release)), -static_cast<double>(job.due)});
    }
    constexpr double kFarMore = 100;
    const double length = horizon == kNever
                              ? traits->span * traits->pace * static_cast<double>(shop.queues.size())
                              : static_cast<double>(horizon);
    penalty_ = kFarMore * weights * (latest + length + shop.scale.ticks_per_unit());
}

RunCost CostModel::finish(ShopRun& run) const {
    const std::uint64_t firings = run.state().firings;
    RunCost result;
    if (horizon == kNever) {
        run.advance_to(kNever);
        result.value = run.objective();
        result.cost = result.value + (traits->has_dates || traits->objective != Objective::makespan
                                          ? kMakespanShare * static_cast<double>(run.now())
                                          : 0);
        result.has_failed = run.outcome() != Outcome::reached;
    } else {
        result = finish_open_ended(run);
    }
    if (result.has_failed) result.cost = penalty_;
    constexpr TuningWork kWorkOfStart = 20;
    result.work = (run.state().firings - firings) * work_of_firing + kWorkOfStart + run.state().units.size() +
                  run.state().steps.size() / 16;
    return result;
}

/// The mean cost of an execution that arrives, plus the mean time between the ends of those that are always
/// there.
RunCost CostModel::finish_open_ended(ShopRun& run) const {
    const auto supplied = [&] {
        std::int64_t finished = 0;
        bool has_supply = false;
        for (ShopIndex job = 0; job < run.shop().jobs.size(); ++job) {
            if (run.shop().shop().jobs[job].arrivals) continue;
            has_supply = true;
            finished += run.state().jobs[job].finished;
        }
        return has_supply ? std::optional(finished) : std::nullopt;
    };
    StayCosts stays(traits->objective);
    const std::optional<std::int64_t> before = supplied();
    run.set_observer(&stays);
    run.advance_to(run.now() + horizon);
    run.set_observer(nullptr);
    stays.add_unfinished(run);
    double value = stays.mean();
    if (before)
        value += static_cast<double>(horizon) / static_cast<double>(supplied().value_or(0) - *before + 1);
    return {value, value, run.outcome().has_value()};
}

TrialPool::Trial::Trial(const CostModel& model, const PolicyParameters& start)
    : costs(model),
      policy(std::make_shared<ScoredPolicy>(model.traits, start)),
      run(model.traits->plant, policy, model.run_options),
      parameters(start) {}

RunCost TrialPool::Trial::cost(std::uint64_t seed, std::uint64_t number) {
    policy->ways_weighed = 0;
    run.start(seed, number);
    RunCost result = costs.finish(run);
    result.work += policy->ways_weighed / kWaysWeighedInAFiring;
    return result;
}

void TrialPool::with_trial(const PolicyParameters& parameters, const std::function<void(Trial&)>& work) {
    std::unique_ptr<Trial> trial;
    {
        const std::lock_guard lock(mutex_);
        if (!idle_.empty()) {
            trial = std::move(idle_.back());
            idle_.pop_back();
        }
    }
    if (trial) {
        trial->parameters = parameters;
        trial->policy->set_parameters(parameters, true);
    } else {
        trial = std::make_unique<Trial>(model_, parameters);
    }
    work(*trial);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(trial));
}

std::vector<RunCost> costs_of(const CostModel& model, const ShopPolicyFactory& policies, std::uint64_t seed,
                              std::uint64_t first, std::uint64_t count) {
    std::vector<RunCost> costs(count);
    std::atomic<std::uint64_t> next = 0;
    side_by_side(std::min<std::uint64_t>(count, threads_at_hand()), [&](std::size_t) {
        const std::shared_ptr<ShopPolicy> policy = policies();
        auto* const scored = dynamic_cast<ScoredPolicy*>(policy.get());
        ShopRun run(model.traits->plant, policy, model.run_options);
        for (std::uint64_t at = next++; at < count; at = next++) {
            run.start(seed, first + at);
            costs[at] = model.finish(run);
            if (scored != nullptr)
                costs[at].work += std::exchange(scored->ways_weighed, 0) / kWaysWeighedInAFiring;
        }
    });
    return costs;
}

}  // namespace tokenrace::core
