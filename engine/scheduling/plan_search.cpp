#include "engine/scheduling/plan_search.hpp"

#include <cmath>

#include "engine/scheduling/decoder.hpp"
#include "engine/scheduling/dispatching.hpp"
#include "engine/scheduling/job_shop_search.hpp"
#include "engine/scheduling/plan_bounds.hpp"
#include "engine/scheduling/routing.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr double kFirstEffortOfStep = 1000;
constexpr double kLongestStint = 60;  // times the cube of the steps
constexpr double kFirstFitters = 2;
constexpr double kHeatRatio = 2;  // between the searches of a round
constexpr double kLeastFitterGain = 0.3;
constexpr double kMostHeat = 1.5;
constexpr double kGrowth = 1.3;
constexpr double kIdleGrowth = 1.5;
constexpr double kFirstHeat = 0.5;

constexpr std::uint64_t kEffortOfWorkUnit = 250;
/// In a round, whatever the number of threads.
constexpr std::size_t kSearches = 4;
constexpr int kIdleRounds = 8;
constexpr int kMostRoutings = 200;

class PlanSearch {
public:
    PlanSearch(const Workload& work, const ShopPlanOptions& options)
        : work_(work),
          options_(options),
          budget_({.seconds = options.seconds, .parallel = options.parallel}),
          most_effort_(std::min(options.work, ~std::uint64_t{0} / kEffortOfWorkUnit) * kEffortOfWorkUnit),
          bound_(bound_score(work)),
          stint_(
              std::max<std::uint64_t>(20'000, static_cast<std::uint64_t>(kFirstEffortOfStep) * work.size())),
          longest_stint_(
              static_cast<std::uint64_t>(std::min(kLongestStint * std::pow(work.size() + 10, 3), 1e15))) {}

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
    enum class Method : std::uint8_t { fit, anneal, break_ties };
    struct Search {
        Method method = Method::anneal;
        double heat = 0;
        FittedRule found;
        std::uint64_t effort = 0;
    };

    [[nodiscard]] std::optional<ShopPlan::Stop> reason_to_stop() const {
        using enum ShopPlan::Stop;
        if (!bound_.beats(best_.score)) return proved;
        if (core::interrupted()) return interrupted;
        if (idle_rounds_ >= kIdleRounds || best_.sequence.order.empty()) return stalled;
        if (most_effort_ - std::min(spent_, most_effort_) < kSearches) return work;
        return budget_.must_stop() ? std::optional(time) : std::nullopt;
    }

    void report_progress() const {
        if (!options_.on_progress) return;
        options_.on_progress(
            std::min(1.0, std::max(watch_.seconds() / options_.seconds,
                                   static_cast<double>(spent_) / static_cast<double>(most_effort_))));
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
            if (routing > 0) shuffle(serial.sequence, rng);
            serial.score = Decoder::make(work_, Scorer(work_))->load(serial.sequence);
            offer(serial);
        }
        fitters_ = fitted_.plan.score.is_plan() ? static_cast<std::size_t>(kFirstFitters) : 0;
    }

    /// Gives the steps of each execution a random order that its route allows.
    void shuffle(Sequence& sequence, MoveRng& rng) const {
        std::vector<double> depths(work_.size());
        for (StepId id = 0; id < work_.size(); ++id) {
            for (const StepId earlier : work_.before[id]) depths[id] = std::max(depths[id], depths[earlier]);
            depths[id] -= std::log(rng.share());
        }
        std::ranges::stable_sort(sequence.order.begin() + std::ssize(work_.under_way), sequence.order.end(),
                                 {},
                                 [&](StepId id) { return std::pair(work_.steps[id].execution, depths[id]); });
    }

    void advance_job_shop() {
        const std::uint64_t effort =
            job_shop_->advance(kSearches * stint_, most_effort_ - spent_, budget_, best_, bound_.makespan);
        bound_.value = static_cast<double>(bound_.makespan);
        spent_ += effort;
        stint_ = std::min(2 * stint_, std::uint64_t{1} << 24);
        if (effort == 0) job_shop_.reset();
    }

    [[nodiscard]] std::vector<Search> next_searches() const {
        std::vector<Search> searches(kSearches);
        const bool is_value_proved = !Score::is_less(bound_.value, best_.score.value);
        for (std::size_t index = 0; index < kSearches; ++index) {
            Search& search = searches[index];
            const bool breaks_ties = work_.objective != Objective::makespan &&
                                     (is_value_proved || (index == 0 && has_ties_to_break_));
            search.method = breaks_ties        ? Method::break_ties
                            : index < fitters_ ? Method::fit
                                               : Method::anneal;
            search.heat =
                heat_ * std::pow(kHeatRatio, static_cast<double>(index) -
                                                 0.5 * static_cast<double>(fitters_ + kSearches - 1));
            search.found = search.method == Method::fit ? fitted_ : FittedRule{{}, best_};
        }
        return searches;
    }

    void play_round() {
        std::vector<Search> searches = next_searches();
        const Stint stint{std::min(stint_, (most_effort_ - spent_) / kSearches), bound_,
                          [&] { return budget_.must_stop(); }};
        budget_.for_each(kSearches, [&](std::size_t index) {
            Search& search = searches[index];
            MoveRng rng(options_.seed, (round_ + 1) * kSearches + index);
            search.effort = search.method == Method::fit
                                ? fit_rule(work_, stint, rng, search.found)
                                : anneal(work_, Scorer(work_, search.method == Method::break_ties),
                                         search.heat, stint, rng, search.found.plan);
        });
        const Score before = best_.score, fitted_before = fitted_.plan.score;
        const Search* winner = nullptr;
        for (const Search& search : searches) {
            spent_ += search.effort;
            if (offer(search.found.plan)) winner = &search;
            if (search.method == Method::fit && !fitted_.plan.score.beats(search.found.plan.score))
                fitted_ = search.found;
            if (search.method == Method::break_ties) has_ties_to_break_ = false;
        }
        is_value_fresh_ = is_value_fresh_ || Score::is_less(best_.score.value, before.value);
        if (winner == nullptr && std::exchange(is_value_fresh_, false)) has_ties_to_break_ = true;
        if (fitters_ > 0 && round_ > 1 &&
            fitted_before.value - fitted_.plan.score.value <=
                kLeastFitterGain * (fitted_.plan.score.value - best_.score.value))
            --fitters_;
        if (winner != nullptr && winner->method != Method::fit) heat_ = std::sqrt(heat_ * winner->heat);
        if (winner == nullptr) heat_ *= heat_ < kMostHeat ? 1.5 : 0.2;
        idle_rounds_ = winner != nullptr ? 0 : idle_rounds_ + (stint_ >= longest_stint_ ? 1 : 0);
        stint_ =
            std::min(longest_stint_, static_cast<std::uint64_t>(static_cast<double>(stint_) *
                                                                (winner != nullptr ? kGrowth : kIdleGrowth)));
    }

    const Workload& work_;
    const ShopPlanOptions& options_;
    SearchBudget budget_;
    Stopwatch watch_;
    std::uint64_t most_effort_, spent_ = 0, round_ = 0;
    Score bound_;
    Candidate best_;
    FittedRule fitted_;
    std::unique_ptr<JobShopSearch> job_shop_;
    std::uint64_t stint_, longest_stint_;
    std::size_t fitters_ = 0;
    double heat_ = kFirstHeat;
    int idle_rounds_ = 0;
    bool is_value_fresh_ = true, has_ties_to_break_ = false;
};

}  // namespace

SearchOutcome search_sequences(const Workload& work, const ShopPlanOptions& options) {
    return PlanSearch(work, options).run();
}

}  // namespace tokenrace::core::scheduling
