#include "sim/tuning/shop_rollout.hpp"

#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

/// If every operation were a choice, and no rival left a race early. A run spends about a third of it.
constexpr double kWorkOfRun = 16e6;
constexpr std::size_t kMostRivals = 3;
constexpr double kErrorsToWin = 0.7;
constexpr double kErrorsToLeave = 1;
constexpr double kWorkOfLiveInstant = 9e6;
constexpr TuningWork kMostWorkOfAFuture = 30'000'000;
constexpr std::uint64_t kFuturesBetweenLooks = 8;
constexpr double kFewestFutures = 24;
constexpr double kUsualOptions = 2.5;
constexpr Time kHorizonsInATrial =
    20;  // a future of a shop without an end is that much shorter than a run that fits

/// Those made and those to come, at most.
double choices_at_instant(const ShopRun& run) {
    double count = 0;
    for (ShopIndex resource = 0; resource < run.shop().resources.size(); ++resource)
        count += run.state().queues[resource].ways > 0 ? run.idle_units(resource) : 0;
    for (const ShopPart& part : run.state().parts)
        count += part.is_under_way() && part.since == run.now() ? 1 : 0;
    return std::max(count, 1.0);
}

/// How much a choice may spend.
struct Allowance {
    CostModel model;
    ShopRolloutOptions options;
    double work_of_run = 1;  ///< Under the base.
    double futures = 0;      ///< For each option, by default.
    double reach = 1;

    [[nodiscard]] TuningWork at(const ShopRun& run) const {
        const double left =
            model.horizon != kNever
                ? 1
                : std::clamp(1 - static_cast<double>(run.state().started) / model.traits->operations, 0.02,
                             1.0);
        if (options.budget) return *options.budget;
        if (run.options().is_told)
            return static_cast<TuningWork>(kWorkOfLiveInstant / choices_at_instant(run));
        return left > reach ? 0 : static_cast<TuningWork>(futures * kUsualOptions * left * work_of_run);
    }
};

class ShopRolloutPolicy final : public ShopPolicy {
public:
    ShopRolloutPolicy(std::shared_ptr<const Allowance> allowance, std::shared_ptr<ShopPolicy> base)
        : ShopPolicy(base->ranking),
          allowance_(std::move(allowance)),
          base_(std::move(base)),
          scored_(dynamic_cast<ScoredPolicy*>(base_.get())) {
        picks = true;
        watches = base_->watches;
        first_notes = base_->first_notes;
        if (can_deadlock(*allowance_->model.traits->plant)) guard_.emplace(allowance_->model.traits->shop);
    }

    void note_waiting(const ShopRun& run, ShopIndex step, int change) override {
        base_->note_waiting(run, step, change);
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool must) override {
        const ShopPick usual = base_->pick(run, queue, must);
        const TuningWork budget = must ? 0 : allowance_->at(run);
        if (budget == 0) return usual;
        list_rivals(run, queue, usual);
        if (rivals_.empty()) return usual;
        // A wait until the next event would have this choice weighed again and again.
        const bool is_brief = usual.way == kWait && usual.until == 0 && run.state().under_way > 0;
        const ShopPick kept =
            is_brief ? ShopPick{kWait, run.now() + 1 + static_cast<Time>(allowance_->model.traits->pace / 3)}
                     : usual;
        race(run, queue, kept, budget);
        const auto bound = [&](const Rival& rival) { return rival.mean() + kErrorsToWin * rival.error(); };
        const auto best = std::ranges::min_element(rivals_, {}, bound);
        return best != rivals_.end() && bound(*best) < 0 ? best->pick : kept;
    }

private:
    /// An option, with the sums of its costs less those of the base's own.
    struct Rival {
        ShopPick pick;
        double count = 0, sum = 0, squares = 0;

        [[nodiscard]] double mean() const { return sum / count; }
        [[nodiscard]] double error() const {
            return count < 2 ? 0 : std::sqrt(std::max(squares - sum * mean(), 0.0) / (count - 1) / count);
        }
    };

    void list_rivals(const ShopRun& run, ShopIndex queue, ShopPick usual) {
        rivals_.clear();
        if (scored_ == nullptr) {
            run.find_waiting(queue, [&](ShopIndex way) {
                if (way != usual.way && run.can_start(way) && (!guard_ || guard_->is_safe(run, way)))
                    rivals_.push_back({{way}});
                return rivals_.size() == kMostRivals;
            });
            return;
        }
        scored_->list_options(run, queue, options_);
        for (const ScoredPolicy::Option& option : options_) {
            if (option.pick.way != usual.way && rivals_.size() < kMostRivals)
                rivals_.push_back({option.pick});
        }
    }

    /// All options meet the same futures. A rival leaves as soon as it looks worse than the base's own.
    void race(const ShopRun& run, ShopIndex queue, ShopPick usual, TuningWork budget) {
        const CostModel& model = allowance_->model;
        const std::uint64_t samples = model.traits->is_random ? allowance_->options.samples : 1;
        TuningWork spent = 0;
        const auto cost = [&](ShopPick pick) {
            future_ = start_;
            future_->follow(queue, pick);
            const RunCost result = model.finish(*future_);
            spent += result.work;
            return result.cost;
        };
        start_ = run;
        start_->set_observer(nullptr);
        start_->hand_over(base_, model.run_options.max_firings);
        for (std::uint64_t sample = 0; sample < samples && spent < budget && !rivals_.empty();) {
            start_->redraw(derive_seed(run.policy_seed() + queue, sample));
            const double own = cost(usual);
            for (Rival& rival : rivals_) {
                const double difference = cost(rival.pick) - own;
                ++rival.count;
                rival.sum += difference;
                rival.squares += difference * difference;
            }
            if (++sample % kFuturesBetweenLooks != 0) continue;
            std::erase_if(rivals_, [&](const Rival& rival) {
                return rival.squares == 0 ? sample > kFuturesBetweenLooks
                                          : rival.mean() > kErrorsToLeave * rival.error();
            });
        }
        const auto fewest = static_cast<double>(std::min(samples, kFuturesBetweenLooks));
        std::erase_if(rivals_, [&](const Rival& rival) { return rival.count < fewest; });
    }

    std::shared_ptr<const Allowance> allowance_;
    std::shared_ptr<ShopPolicy> base_;
    ScoredPolicy* scored_;
    std::optional<DeadlockGuard> guard_;
    std::vector<ScoredPolicy::Option> options_;
    std::vector<Rival> rivals_;
    std::optional<ShopRun> start_, future_;
};

}  // namespace

ShopRollout shop_rollout(const std::shared_ptr<const ShopTraits>& traits, const ShopPolicyFactory& base,
                         const ShopRolloutOptions& options) {
    constexpr std::uint64_t kPilotRuns = 4;
    auto allowance = std::make_shared<Allowance>(Allowance{CostModel(traits, kMostWorkOfAFuture), options});
    CostModel& model = allowance->model;
    if (model.horizon != kNever) model.horizon = model.horizon / kHorizonsInATrial + 1;
    for (const RunCost& run : costs_of(model, base, 0, 0, kPilotRuns))
        allowance->work_of_run += static_cast<double>(run.work) / kPilotRuns;
    model.run_options.max_firings =
        std::max<std::uint64_t>(static_cast<std::uint64_t>(100 * allowance->work_of_run), 100'000);
    // On average a future is half a run. Where that leaves too few, the choices near the end get them all.
    const double futures =
        kWorkOfRun / (std::max(traits->operations, 1.0) * kUsualOptions * allowance->work_of_run / 2);
    allowance->futures = model.horizon == kNever ? std::max(futures, kFewestFutures) : kFewestFutures;
    if (model.horizon == kNever && !options.budget && traits->is_random)
        allowance->reach = std::min(std::sqrt(futures / kFewestFutures), 1.0);
    const double first = allowance->futures * kUsualOptions * allowance->reach * allowance->work_of_run;
    return {[allowance, base] { return std::make_shared<ShopRolloutPolicy>(allowance, base()); },
            options.budget.value_or(static_cast<TuningWork>(first)), allowance->reach};
}

}  // namespace tokenrace::core
