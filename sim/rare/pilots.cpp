#include "sim/rare/pilots.hpp"

#include <cmath>

#include "engine/support/parallel.hpp"
#include "sim/rare/warm_up.hpp"
#include "sim/rare/windows.hpp"

namespace tokenrace::core {
namespace {

/// A round is done in this many parts, whatever the number of threads.
constexpr std::size_t kPilotLanes = 4;
// Budgets, in steps.
constexpr double kPlainBudget = 60'000;
constexpr double kStepsPerCell = 150;
constexpr double kExploringBudget = 6e6;
constexpr double kLeastFittingBudget = 250'000;
constexpr double kMostFittingBudget = 16e6;
constexpr double kMuchWork = 25e6;
/// Once the event has been hit, the pilots begin nothing that would take them past this, in cheap steps.
constexpr double kMostPilotWork = 6e7;

constexpr double kCommonProbability = 0.05;
constexpr double kEnoughHits = 200;
constexpr double kLeastTellingTrees = 100;
constexpr int kMostLayers = 8;

struct Round {
    double trees = 0, sum = 0, squares = 0, work = 0, hits = 0;  // `squares` is in units of the last estimate

    [[nodiscard]] double mean() const { return sum / trees; }
};

/// Does rounds of trees, each on fresh random numbers.
class PilotCrew {
public:
    PilotCrew(const RareEvent& event, std::uint64_t seed, std::function<void(double)> on_progress)
        : event_(&event), seed_(seed), on_progress_(std::move(on_progress)) {
        for (std::size_t lane = 0; lane < kPilotLanes; ++lane) particles_.push_back(event.particles());
    }

    [[nodiscard]] Particle& particle() { return *particles_.front(); }
    [[nodiscard]] std::uint64_t next_seed() { return derive_seed(seed_, rounds_++); }
    [[nodiscard]] double work() const { return work_; }
    [[nodiscard]] double effort() const { return event_->effort; }
    [[nodiscard]] bool can_afford(double budget) const { return share_used(budget) <= 1; }

    /// Pools what it sees into `census`. `scale` is the order of the estimate.
    Round run(const CellGrid& grid, const WeightWindows& windows, double budget, double scale,
              Census& census) {
        const std::uint64_t seed = next_seed();
        const double share = budget * effort() / kPilotLanes;
        std::vector<Census> seen(kPilotLanes, Census(grid, census.sources));
        std::vector<Round> parts(kPilotLanes);
        std::vector<std::exception_ptr> errors(kPilotLanes);
        side_by_side(kPilotLanes, [&](std::size_t lane) {
            try {
                SplittingTree tree(grid, windows, particles_[lane]->clone(), event_->max_steps);
                CensusTaker taker(seen[lane]);
                tree.observe(&taker);
                tree.limit_work(static_cast<std::uint64_t>(share) + 100'000);
                Round part;
                for (std::uint64_t number = lane; part.work < share; number += kPilotLanes) {
                    const SplittingTree::Growth growth = tree.grow(seed, number);
                    part = {part.trees + 1, part.sum + growth.estimate,
                            part.squares + std::pow(growth.estimate / scale, 2),
                            part.work + static_cast<double>(growth.work),
                            part.hits + static_cast<double>(growth.hits)};
                }
                parts[lane] = part;
            } catch (const Error&) {
                errors[lane] =
                    std::current_exception();  // the message must not depend on which lane is first
            }
        });
        Round total;
        for (std::size_t lane = 0; lane < kPilotLanes; ++lane) {
            if (errors[lane]) std::rethrow_exception(errors[lane]);
            if (lane > 0) seen.front().add(seen[lane]);
            const Round& part = parts[lane];
            total = {total.trees + part.trees, total.sum + part.sum, total.squares + part.squares,
                     total.work + part.work, total.hits + part.hits};
        }
        census.pool(seen.front());
        work_ += total.work;
        if (on_progress_) on_progress_(std::min(share_used(0), 1.0));
        return total;
    }

private:
    [[nodiscard]] double share_used(double further_budget) const {
        return (work_ / effort() + further_budget) * event_->step_cost / kMostPilotWork;
    }

    const RareEvent* event_;
    std::uint64_t seed_;
    std::function<void(double)> on_progress_;
    std::uint64_t rounds_ = 0;
    double work_ = 0;
    std::vector<std::unique_ptr<Particle>> particles_;
};

void take_figures(RareDesign& design, const Round& round, double scale) {
    design.probability = round.mean();
    const double variance = round.squares / round.trees / std::pow(round.mean() / scale, 2) - 1;
    design.relative_variance = std::max(variance, 0.0) * round.trees / (round.trees - 1);
    design.tree_work = round.work / round.trees;
}

/// The level at or below which plain runs spend half of their time.
int median_level(const CellGrid& grid, const Census& census) {
    std::vector<double> times(grid.levels());
    double total = 0;
    for (Cell c = 0; c < grid.cells(); ++c) {
        times[c % grid.levels()] += census.cells[c].time;
        total += census.cells[c].time;
    }
    int level = 0;
    for (double below = times[0]; below < total / 2; below += times[level]) ++level;
    return level < grid.levels() - 1 ? level : level - 1;
}

/// The sources that are pending in plain runs, and yet fire in few of them.
std::vector<std::uint8_t> seldom_sources(const Census& plain) {
    std::vector<std::uint8_t> is_seldom(plain.sources);
    for (LuckSource j = 0; j < plain.sources; ++j) {
        double exposure = 0, firings = 0;
        for (const auto& stage : plain.stages) {
            exposure += stage.empty() ? 0 : stage[j].exposure;
            firings += stage.empty() ? 0 : stage[j].firings;
        }
        is_seldom[j] = exposure > 0 && firings < 0.02 * plain.start.visits ? 1 : 0;
    }
    return is_seldom;
}

/// The pilots of one guide.
class GuideTrial {
public:
    GuideTrial(PilotCrew& crew, RareDesign plain, SharedGuide guide)
        : crew_(&crew), design_(std::move(plain)), census_(design_.grid, crew.particle().source_count()) {
        CellGrid& grid = design_.grid;
        grid.guide = std::move(guide);
        grid.layers = grid.guide->layers();
        census_ = Census(grid, census_.sources);
        const Round round = crew.run(grid, {}, kPlainBudget, 1, census_);
        design_.plain_work = round.work / round.trees;
        if (grid.kind == RareEvent::Kind::late) {
            grid.is_seldom = seldom_sources(census_);
            if (std::ranges::count(grid.is_seldom, 1) == 0) grid.is_seldom.clear();
            if (!grid.is_seldom.empty()) grid.layers = kMostLayers;
            grid.slices = grid.guide->slices();
        } else {
            // Without a base, a short run's particles that fall back may still climb again, which is better.
            if (design_.plain_work > 30 || grid.kind == RareEvent::Kind::long_run)
                grid.base = median_level(grid, census_);
            if (grid.kind == RareEvent::Kind::reach && grid.horizon != kNever)
                grid.slices = design_.plain_work > 300 ? 4 : 16;
        }
        census_ = Census(grid, census_.sources);
    }

    /// False when the event is never hit.
    bool explore() {
        const double limit = crew_->work() + kExploringBudget * crew_->effort();
        double hits = 0, patience = 1;
        design_.probability = 0;
        for (int rounds_with_hits = 0;
             crew_->work() < limit && (rounds_with_hits < 3 || hits < 3 * kEnoughHits);) {
            const double cells = known_cells();
            design_.tail_windows =
                exploring_windows(design_.grid, census_, design_.probability, design_.plain_work);
            const double budget = patience * std::max(kStepsPerCell * cells, kPlainBudget / 3);
            const Round round = crew_->run(design_.grid, design_.tail_windows,
                                           std::min(budget, kExploringBudget / 4), 1, census_);
            if (known_cells() < 1.02 * cells && round.hits < kEnoughHits) patience *= 2;
            if (round.hits == 0) continue;
            hits += round.hits;
            design_.probability += (round.mean() - design_.probability) * round.hits / hits;
            ++rounds_with_hits;
        }
        design_.tail_windows =
            exploring_windows(design_.grid, census_, design_.probability, design_.plain_work);
        return design_.probability > 0;
    }

    /// Fits windows to all that has been seen, and measures them.
    void refit(double budget) {
        design_.windows = fitted_windows(design_.grid, census_, design_.plain_work);
        const double scale = design_.probability;
        const Round round = crew_->run(design_.grid, design_.windows, budget, scale, census_);
        if (round.sum > 0) {
            take_figures(design_, round, scale);
        } else {
            design_.relative_variance = 4 * round.trees;
            design_.tree_work = round.work / round.trees;
        }
        error_ = std::sqrt(design_.relative_variance / round.trees);
        last_budget_ = budget;
        if (round.sum > 0 && round.trees >= kLeastTellingTrees)
            design_.least_probability =
                std::max(design_.least_probability, round.mean() * std::exp(-3 * error_));
    }

    /// The work that a relative standard error of 1 takes.
    [[nodiscard]] double cost() const {
        return std::max(design_.relative_variance, 0.25) * design_.tree_work;
    }
    [[nodiscard]] double error() const { return error_; }
    [[nodiscard]] double last_budget() const { return last_budget_; }
    [[nodiscard]] const RareDesign& design() const { return design_; }

private:
    [[nodiscard]] double known_cells() const {
        return static_cast<double>(
            std::ranges::count_if(census_.traffic, [](double steps) { return steps > 0; }));
    }

    PilotCrew* crew_;
    RareDesign design_;
    Census census_;
    double error_ = 1;
    double last_budget_ = 0;
};

/// The cheapest. A guide that misses a way to the event looks steady and gives too little, so one whose
/// estimate is clearly below another's is passed over.
GuideTrial& best_trial(std::vector<GuideTrial>& trials) {
    double least_likely = 0;
    for (const GuideTrial& trial : trials)
        least_likely = std::max(least_likely, trial.design().probability * std::exp(-2 * trial.error()));
    return *std::ranges::min_element(trials, {}, [&](const GuideTrial& trial) {
        return std::pair(trial.design().probability * std::exp(2 * trial.error()) < least_likely,
                         trial.cost());
    });
}

/// A plain run needs no guide, and its estimate has no heavy tail.
bool are_plain_runs_cheaper(const RareEvent& event, const RareDesign& plain, const RareDesign& split) {
    return event.kind != RareEvent::Kind::long_run &&
           plain.plain_work / split.probability < split.relative_variance * split.tree_work * event.step_cost;
}

/// Sets the finding if plain runs settle the matter.
void try_plain_runs(const RareEvent& event, PilotCrew& crew, RareDesign& design) {
    Census census(design.grid, crew.particle().source_count());
    const Round round = crew.run(design.grid, {}, kPlainBudget, 1, census);
    design.plain_work = design.tree_work = round.work / round.trees;
    if (round.sum > 0) take_figures(design, round, 1);
    if (round.mean() >= kCommonProbability && round.hits >= 4) design.finding = RareDesign::Finding::common;
    if (event.kind == RareEvent::Kind::long_run || (round.hits > 0 && round.hits < round.trees)) return;
    const WeightWindows none;
    SplittingTree tree(design.grid, none, crew.particle().clone(), event.max_steps);
    const bool is_hit = tree.grow(crew.next_seed(), 0).hits > 0;
    if (!tree.last_particle().is_certain()) return;
    design.finding = is_hit ? RareDesign::Finding::certain : RareDesign::Finding::impossible;
    design.proof = "chance has no say, so every run is the same";
}

}  // namespace

bool RareDesign::forces_events() const {
    return std::ranges::any_of(windows.forcing,
                               [](const std::vector<double>& rates) { return !rates.empty(); });
}

std::uint64_t RareDesign::work_limit() const {
    return static_cast<std::uint64_t>(2e6 + 20 * tree_work * (1 + std::min(relative_variance, 1e4)));
}

bool is_seldom_hit(const RareEvent& event, std::uint64_t seed) {
    constexpr std::uint64_t kFewHits = 10, kEnoughRuns = 2000;
    const double least_work = 1e6 * event.effort, most_work = 2e7 * event.effort;
    const std::uint64_t own_seed = derive_seed(~seed, 4);
    std::uint64_t hits = 0;
    double work = 0;
    if (event.kind == RareEvent::Kind::long_run) {
        const std::unique_ptr<Particle> particle = event.particles();
        particle->start(own_seed, 0);
        bool holds = false;
        for (; work < least_work && hits < 5 * kFewHits && particle->step(kNever); ++work) {
            const bool held = std::exchange(holds, particle->verdict() == Arrival::Verdict::hit);
            hits += holds && !held ? 1 : 0;
        }
        return work >= least_work && !holds;
    }
    const CellGrid grid{event.kind, event.horizon};
    const WeightWindows none;
    SplittingTree tree(grid, none, event.particles(), event.max_steps);
    std::uint64_t runs = 0;
    for (; hits < kFewHits && work < (runs < kEnoughRuns ? most_work : least_work); ++runs) {
        const SplittingTree::Growth growth = tree.grow(own_seed, runs);
        hits += growth.hits;
        work += static_cast<double>(growth.work);
    }
    return hits < kFewHits && static_cast<double>(hits) < kCommonProbability * static_cast<double>(runs);
}

RareDesign design_by_pilots(const RareEvent& event, std::uint64_t seed, double precision,
                            const std::function<void(double)>& on_progress) {
    RareDesign plain;
    plain.grid = {event.kind, event.horizon};
    if (event.why_impossible) plain.proof = event.why_impossible();
    if (!plain.proof.empty()) {
        plain.finding = RareDesign::Finding::impossible;
        return plain;
    }
    PilotCrew crew(event, derive_seed(~seed, 3), on_progress);
    if (event.kind == RareEvent::Kind::long_run) {
        const Forgetting forgetting = find_forgetting(crew.particle(), crew.next_seed(), event.effort);
        plain.grid.warm_up = (forgetting.time + event.period - 1) / event.period * event.period;
        plain.grid.horizon = 2 * plain.grid.warm_up;
        plain.is_warm = forgetting.is_settled;
    }
    // With no horizon, a guide may be what ends a run that can no longer hit.
    if (event.kind == RareEvent::Kind::reach && event.horizon == kNever && !event.guides.empty())
        plain.grid.guide = event.guides.front()(crew.next_seed());
    plain.grid.layers = plain.grid.guide ? plain.grid.guide->layers() : 1;
    try_plain_runs(event, crew, plain);

    // The work for a relative half-width of `precision` is the cost times this.
    const double trees_wanted = std::pow(1.96 / precision, 2);
    const auto is_cheap = [&](const GuideTrial& trial) {
        return trial.error() < 0.25 && trial.cost() * trees_wanted < 4e6;
    };
    std::vector<GuideTrial> trials;
    const auto try_guide = [&](const SharedGuide& guide) {
        if (!guide) return;
        GuideTrial trial(crew, plain, guide);
        if (!trial.explore()) return;
        trial.refit(kLeastFittingBudget);
        trial.refit(is_cheap(trial) ? kLeastFittingBudget : 3 * kLeastFittingBudget);
        trials.push_back(std::move(trial));
    };
    if (plain.finding == RareDesign::Finding::rare) {
        for (std::size_t g = 0; g < event.guides.size(); ++g)
            try_guide(g == 0 && plain.grid.guide ? plain.grid.guide : event.guides[g](crew.next_seed()));
        for (const GuideMaker& make : event.finer_guides) {
            if (trials.empty() || (best_trial(trials).cost() * trees_wanted > kMuchWork * event.effort &&
                                   crew.can_afford(kExploringBudget)))
                try_guide(make(crew.next_seed()));
        }
    }
    if (trials.empty()) {
        if (plain.finding == RareDesign::Finding::rare)
            plain.finding = plain.probability > 0 ? RareDesign::Finding::common : RareDesign::Finding::unseen;
        plain.pilot_work = crew.work();
        return plain;
    }
    // The pilots go on while they cost little beside what is to come, or cannot yet tell what that is.
    for (;;) {
        GuideTrial& best = best_trial(trials);
        const double budget = 3 * best.last_budget();
        const bool is_worth_it =
            best.error() > 0.3 || budget * event.effort < 0.1 * best.cost() * trees_wanted;
        if (budget > kMostFittingBudget || !is_worth_it || !crew.can_afford(budget)) break;
        best.refit(budget);
    }
    RareDesign design = best_trial(trials).design();
    if (are_plain_runs_cheaper(event, plain, design)) {
        plain.finding = RareDesign::Finding::common;
        plain.probability = design.probability;
        plain.relative_variance = std::max(1 / design.probability - 1, 0.0);
        design = plain;
    }
    for (const GuideTrial& trial : trials)
        design.least_probability = std::max(design.least_probability, trial.design().least_probability);
    design.pilot_work = crew.work();
    return design;
}

}  // namespace tokenrace::core
