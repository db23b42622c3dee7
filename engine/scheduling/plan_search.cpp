#include "engine/scheduling/plan_search.hpp"

#include <cmath>
#include <utility>

#include "engine/scheduling/decoder.hpp"
#include "engine/scheduling/dispatching.hpp"
#include "engine/scheduling/elite.hpp"
#include "engine/scheduling/job_shop_search.hpp"
#include "engine/scheduling/plan_bounds.hpp"
#include "engine/scheduling/routing.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr std::uint64_t kEffortOfWorkUnit = 250;
// In a round, whatever the number of threads. Of those that go on from the best plan, all but one are wasted.
constexpr std::size_t kSearchesFromBest = 2;
constexpr std::size_t kSearchesFromElite = 4;
constexpr int kMostRoutings = 200;

// A search's effort starts in proportion to the steps, and grows in each round up to a multiple of their
// square.
constexpr double kFirstEffortOfStep = 1000;
constexpr double kFullEffortOfPair = 80;
constexpr double kGrowth = 1.3;
constexpr double kIdleGrowth = 1.6;

constexpr double kFirstHeat = 1.2;
constexpr double kLeastHeat = 0.5;
constexpr double kHeatRatio = 2;  // between the searches of a round
constexpr double kMostHeat = 3;
constexpr double kBreedingHeat = 2;
constexpr double kBreedingHeatRatio = 1.5;
constexpr double kHeatOfRoot = 0.8;  // of the tardiness, in mean steps
constexpr double kMakespanHeatShare = 0.25;
// Rules are fitted for some trials, and then while a round's gain is this share of their distance from the
// best plan.
constexpr std::uint64_t kLeastTrials = 100;
constexpr double kLeastFitterGain = 0.3;
constexpr std::size_t kFirstElite = 12;

class PlanSearch {
public:
    PlanSearch(const Workload& work, const ShopPlanOptions& options)
        : work_(work),
          options_(options),
          budget_({.seconds = options.seconds, .parallel = options.parallel}),
          most_effort_(std::min(options.work, ~std::uint64_t{0} / kEffortOfWorkUnit) * kEffortOfWorkUnit),
          bound_(bound_score(work)),
          stint_(kFirstEffortOfStep * (work.size() + 10)),
          full_stint_(std::max(
              stint_, kFullEffortOfPair * std::pow(work.size() + 10, 2) * (work.can_block ? 4 : 1))) {}

    SearchOutcome run() {
        if (bound_.is_plan()) construct();
        if (best_.score.is_plan()) job_shop_ = JobShopSearch::make(work_, best_.sequence);
        std::optional<ShopPlan::Stop> stop;
        for (; !(stop = reason_to_stop()); ++round_) {
            job_shop_ ? advance_job_shop() : play_round();
            report_progress();
        }
        return {std::move(best_), bound_, spent_ / kEffortOfWorkUnit, stop.value_or(ShopPlan::Stop::proved)};
    }

private:
    enum class Method : std::uint8_t { fit, anneal, breed };
    struct Search {
        Method method = Method::anneal;
        bool breaks_ties = false;
        double heat = 0;
        FittedRule found;
        std::uint64_t effort = 0;
    };

    [[nodiscard]] std::optional<ShopPlan::Stop> reason_to_stop() const {
        using enum ShopPlan::Stop;
        const std::uint64_t patience = 12 + std::uint64_t{work_.size()} * work_.size() / 40;
        if (!bound_.beats(best_.score)) return proved;
        if (core::interrupted()) return interrupted;
        if (idle_rounds_ >= patience || best_.sequence.order.empty()) return stalled;
        if (most_effort_ - std::min(spent_, most_effort_) < kSearchesFromElite) return work;
        return budget_.must_stop() ? std::optional(time) : std::nullopt;
    }

    void report_progress() const {
        const double of_work = static_cast<double>(spent_) / static_cast<double>(most_effort_);
        if (options_.on_progress)
            options_.on_progress(std::min(1.0, std::max(watch_.seconds() / options_.seconds, of_work)));
    }

    bool offer(const Candidate& candidate) {
        // Short of a plan, an order that only runs into a closure is something to improve.
        const bool is_better = best_.score.is_plan() || candidate.score.is_plan()
                                   ? candidate.score.beats(best_.score)
                                   : candidate.score.guide < best_.score.guide;
        if (is_better) best_ = candidate;
        return is_better;
    }

    void construct() {
        MoveRng rng(options_.seed, 0);
        const std::vector<PriorityRule> rules = first_rules(work_);
        // With blocking, some routings lead into a deadlock whatever the order.
        for (int routing = 0; routing < kMostRoutings && best_.sequence.order.empty(); ++routing) {
            if (routing > 0 && budget_.must_stop()) break;
            Candidate serial{serial_sequence(work_, routing == 0 ? 0 : rng.share(), rng)};
            std::vector<Candidate> plans(rules.size());
            budget_.for_each(rules.size(), [&](std::size_t index) {
                std::uint64_t effort = 0;
                if (index == 0 || !budget_.must_stop())
                    plans[index] = dispatch_steps(work_, serial.sequence, rules[index], effort);
            });
            for (std::size_t index = 0; index < rules.size(); ++index) {
                if (plans[index].score.beats(fitted_.plan.score)) fitted_ = {rules[index], plans[index]};
                offer(plans[index]);
            }
            if (best_.score.is_plan()) break;
            if (routing > 0) shuffle_branches(work_, serial.sequence, rng);
            serial.score = Decoder::make(work_, Scorer(work_))->load(serial.sequence);
            offer(serial);
        }
        fitters_ = fitted_.plan.score.is_plan() ? kSearchesFromBest : 0;
    }

    void advance_job_shop() {
        constexpr double kLongestInstalment = 1e8;
        const std::uint64_t effort = job_shop_->advance(
            static_cast<std::uint64_t>(stint_), most_effort_ - spent_, budget_, best_, bound_.makespan);
        bound_.value = static_cast<double>(bound_.makespan);
        spent_ += effort;
        stint_ = std::min(2 * stint_, kLongestInstalment);
        if (effort == 0) job_shop_.reset();
    }

    [[nodiscard]] bool is_value_proved() const {
        return work_.objective != Objective::makespan && !Score::is_less(bound_.value, best_.score.value);
    }

    /// Where little tardiness is left, small differences decide, and a hot search would not see them.
    [[nodiscard]] double breeding_heat(std::size_t index, bool breaks_ties) const {
        double heat = kBreedingHeat;
        if (work_.objective == Objective::tardiness && !breaks_ties)
            heat = std::clamp(
                kHeatOfRoot * std::sqrt(best_.score.value * Scorer(work_).per_weight() / work_.mean_length),
                kBreedingHeat / 8, kBreedingHeat);
        return heat * std::pow(kBreedingHeatRatio, static_cast<double>(index) - 2);
    }

    [[nodiscard]] Search search_at(std::size_t index) const {
        const bool polishes = index == 0 && has_ties_to_break_ && work_.objective != Objective::makespan;
        const bool breaks_ties = polishes || is_value_proved();
        if (index < fitters_ && !breaks_ties) return {Method::fit, false, 0, fitted_};
        if (elite_ && !polishes)
            return {Method::breed, breaks_ties, breeding_heat(index, breaks_ties), {{}, best_}};
        const double rung =
            static_cast<double>(index) - 0.5 * static_cast<double>(fitters_ + kSearchesFromBest - 1);
        return {Method::anneal, breaks_ties, heat_ * std::pow(kHeatRatio, rung), {{}, best_}};
    }

    void carry_out(Search& search, const Stint& stint, MoveRng& rng) const {
        if (search.method == Method::fit)
            return void(search.effort = fit_rule(work_, stint, rng, search.found));
        if (search.method == Method::breed && elite_)
            search.found.plan = {elite_->propose(best_.sequence, rng)};
        search.effort = anneal(
            work_, Scorer(work_, search.breaks_ties),
            search.heat *
                (search.breaks_ties || work_.objective == Objective::makespan ? kMakespanHeatShare : 1),
            stint, rng, search.found.plan);
    }

    void play_round() {
        std::vector<Search> searches(elite_ ? kSearchesFromElite : kSearchesFromBest);
        const Stint stint{
            std::min(static_cast<std::uint64_t>(stint_), (most_effort_ - spent_) / searches.size()), bound_,
            [&] { return budget_.must_stop(); }};
        budget_.for_each(searches.size(), [&](std::size_t index) {
            MoveRng rng(options_.seed, (round_ + 1) * kSearchesFromElite + index);
            searches[index] = search_at(index);
            carry_out(searches[index], stint, rng);
        });
        const Score before = best_.score, fitted_before = fitted_.plan.score;
        const Search* winner = nullptr;
        for (const Search& search : searches) {
            spent_ += search.effort;
            if (offer(search.found.plan)) winner = &search;
            if (search.method == Method::fit && !fitted_.plan.score.beats(search.found.plan.score))
                fitted_ = search.found;
            if (search.method == Method::breed && elite_) elite_->offer(search.found.plan);
        }
        // Once a new value of the objective has stood for a round, one search shortens that plan.
        const bool is_fresh = Score::is_less(best_.score.value, before.value);
        has_ties_to_break_ = std::exchange(is_value_fresh_, is_fresh) && !is_fresh;
        const double gain = fitted_before.value - fitted_.plan.score.value;
        if (fitters_ > 0 && fitted_.trials >= kLeastTrials &&
            gain <= kLeastFitterGain * (fitted_.plan.score.value - best_.score.value))
            fitters_ = 0;
        if (round_ == 0) fitters_ = std::min<std::size_t>(fitters_, 1);
        elite_ ? renew_elite(winner != nullptr, elite_->capacity()) : adapt(winner);
    }

    /// While all searches go on from the best plan.
    void adapt(const Search* winner) {
        if (winner != nullptr && winner->method != Method::fit)
            heat_ = std::max(std::sqrt(heat_ * winner->heat), kLeastHeat);
        if (winner == nullptr) heat_ *= heat_ < kMostHeat ? 1.5 : 0.2;
        if (winner == nullptr && stint_ >= full_stint_) {
            elite_.emplace(work_, kFirstElite).offer(best_);
            fitters_ = 0;
        }
        stint_ = std::min(full_stint_, stint_ * (winner != nullptr ? kGrowth : kIdleGrowth));
    }

    /// An elite that has long brought nothing new gives way to a larger one.
    void renew_elite(bool has_improved, std::size_t capacity) {
        idle_rounds_ = has_improved ? 0 : idle_rounds_ + 1;
        elite_age_ = has_improved ? 0 : elite_age_ + 1;
        if (elite_age_ < 2 * capacity) return;
        elite_.emplace(work_, capacity * 3 / 2);
        elite_age_ = 0;
    }

    const Workload& work_;
    const ShopPlanOptions& options_;
    SearchBudget budget_;
    Stopwatch watch_;
    std::uint64_t most_effort_, spent_ = 0;
    std::uint64_t round_ = 0, idle_rounds_ = 0, elite_age_ = 0;
    Score bound_;
    Candidate best_;
    FittedRule fitted_;
    std::optional<Elite> elite_;
    std::unique_ptr<JobShopSearch> job_shop_;
    double stint_, full_stint_;
    std::size_t fitters_ = 0;
    double heat_ = kFirstHeat;
    bool is_value_fresh_ = true, has_ties_to_break_ = false;
};

}  // namespace

SearchOutcome search_sequences(const Workload& work, const ShopPlanOptions& options) {
    return PlanSearch(work, options).run();
}

}  // namespace tokenrace::core::scheduling
