#include "sim/rare/shop/shop_event.hpp"

#include "engine/net/law.hpp"
#include "sim/rare/guides/condition.hpp"
#include "sim/rare/guides/forecast.hpp"
#include "sim/rare/shop/shop_particle.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostWaysOfSmallShop = 16;
/// Reading a larger shop's slack takes several times as long as the steps between two readings.
constexpr double kStepCostOfSlack = 5;

/// Of the drawn work that is under way, that which has lasted most beside its mean; kNoShopIndex for none.
ShopIndex most_overdue_way(const ShopRun& run) {
    ShopIndex found = kNoShopIndex;
    double most = 0;
    for (const ShopPart& part : run.state().parts) {
        if (part.phase != ShopPart::Phase::work) continue;
        const CompiledShop::Way& way = run.shop().ways[part.way];
        const double share =
            static_cast<double>(part.clock.age(run.now()) + 1) / static_cast<double>(way.work + 1);
        if (way.is_fixed || share <= most) continue;
        found = part.way;
        most = share;
    }
    return found;
}

/// Reading the slack costs as much as the work that is left, so a large shop's is read at the guide's pace,
/// and after failures and repairs only where those are few. A small shop's layers tell which drawn work
/// is most overdue: short work with a heavy tail hardly shows in the slack, and yet may be what ends last.
class SparingGuide final : public Guide {
public:
    SparingGuide(SharedGuide guide, const CompiledShop& shop)
        : Guide(guide->name(), guide->levels()), guide_(std::move(guide)) {
        double failures = 0;
        for (const ShopResource& resource : shop.shop().resources)
            failures +=
                resource.reliability.uptime ? resource.count / mean_of(*resource.reliability.uptime) : 0;
        is_small_ = shop.ways.size() <= kMostWaysOfSmallShop;
        if (is_small_ && std::ranges::count(shop.ways, false, &CompiledShop::Way::is_fixed) > 1)
            layers_ += static_cast<int>(shop.ways.size());
        reads_failures_ = failures * shop.scale.units(guide_->pace()) < 0.5;
    }

    [[nodiscard]] int slices() const override { return guide_->slices(); }
    [[nodiscard]] int layers() const override { return layers_; }
    [[nodiscard]] Reading read(Particle& particle) const override {
        auto& shop = static_cast<ShopParticle&>(particle);
        const Time pace = guide_->pace(), now = shop.run().now();
        if (is_small_) {
            Reading reading = guide_->read(particle);
            const ShopIndex way = layers_ > 1 ? most_overdue_way(shop.run()) : kNoShopIndex;
            reading.layer = way == kNoShopIndex ? 0 : 1 + static_cast<int>(way);
            return reading;
        }
        const bool is_due = !shop.has_fired() || (reads_failures_ && !shop.was_routine());
        return {is_due ? guide_->read(particle).level : kUnknown, pace - now % pace};
    }

private:
    SharedGuide guide_;
    bool is_small_, reads_failures_;
    int layers_ = 1;
};

/// What a comparison lacks; 0 where it holds.
double shortfall(const Condition& comparison, const ShopConditionParticle& particle) {
    const double gap = particle.value_of(comparison.gap, "measure");
    if (comparison.kind == Condition::Kind::unequal) return gap == 0 ? 1 : 0;
    return comparison.kind == Condition::Kind::equal ? std::abs(gap) : std::max(gap, 0.0);
}

/// Layers tell how many units are down, where that is seldom.
class FigureGuide final : public Guide {
public:
    static constexpr int kFigureLevels = 96;
    using Position = std::function<double(const ShopConditionParticle&)>;  ///< From 0 to 1.

    FigureGuide(std::string name, Position position, int layers)
        : Guide(std::move(name), kFigureLevels), position_(std::move(position)), layers_(layers) {}

    [[nodiscard]] int layers() const override { return layers_; }
    [[nodiscard]] Reading read(Particle& particle) const override {
        auto& shop = static_cast<ShopConditionParticle&>(particle);
        const auto down =
            layers_ > 1 ? std::ranges::count(shop.run().state().units, true, &ShopUnit::is_down) : 0;
        return {level_at(position_(shop) * kFigureLevels), kNever,
                static_cast<int>(std::min<std::ptrdiff_t>(down, layers_ - 1))};
    }

private:
    Position position_;
    int layers_;
};

int layers_of_outages(const CompiledShop& shop) {
    constexpr int kMostOutages = 5;
    double down = 0;
    int units = 0;
    for (const ShopResource& resource : shop.shop().resources) {
        const auto& [uptime, repair] = resource.reliability;
        if (!uptime || !repair) continue;
        down += resource.count * mean_of(*repair) / (mean_of(*repair) + mean_of(*uptime));
        units += std::min(resource.count, kMostOutages);
    }
    return down < 1 ? std::min(units, kMostOutages) + 1 : 1;
}

/// Calls `visit` in the first states of a plain run.
void watch_plain_run(const RareEvent& event, std::uint64_t seed,
                     const std::function<void(const ShopConditionParticle&)>& visit) {
    const std::unique_ptr<Particle> particle = event.particles();
    particle->start(seed, 0);
    for (double steps = 0; steps < 5000 * event.effort; ++steps) {
        visit(static_cast<const ShopConditionParticle&>(*particle));
        if (!particle->step(event.kind == RareEvent::Kind::reach ? event.horizon : kNever)) break;
    }
}

/// A condition, in which each comparison's shortfall counts as a share of the greatest in a plain run.
struct ScaledCondition {
    Condition condition;  ///< Without its parts.
    std::vector<ScaledCondition> parts;
    double scale = 1e-9;

    explicit ScaledCondition(const Condition& whole)
        : condition{whole.kind, {}, whole.gap}, parts(whole.parts.begin(), whole.parts.end()) {}

    void cover(const ShopConditionParticle& particle) {
        if (condition.is_comparison()) scale = std::max(scale, shortfall(condition, particle));
        for (ScaledCondition& part : parts) part.cover(particle);
    }
    [[nodiscard]] double distance(const ShopConditionParticle& particle) const {
        if (condition.is_comparison()) return std::min(shortfall(condition, particle) / scale, 1.0);
        double sum = 0, least = 1;
        for (const ScaledCondition& part : parts) {
            const double own = part.distance(particle);
            sum += own / static_cast<double>(parts.size());
            least = std::min(least, own);
        }
        return condition.kind == Condition::Kind::all ? sum : least;
    }
};

SharedGuide shortfall_guide(const RareEvent& event, const Expression& target, int layers,
                            std::uint64_t seed) {
    ScaledCondition condition(condition_of(target));
    watch_plain_run(event, seed, [&](const ShopConditionParticle& particle) { condition.cover(particle); });
    return std::make_shared<FigureGuide>(
        "what the condition lacks",
        [condition](const ShopConditionParticle& particle) { return 1 - condition.distance(particle); },
        layers);
}

/// The levels are as wide as the expression's least step in a plain run.
SharedGuide given_guide(const RareEvent& event, const Expression& importance, int layers,
                        std::uint64_t seed) {
    std::vector<double> values;
    watch_plain_run(event, seed, [&](const ShopConditionParticle& particle) {
        values.push_back(particle.value_of(importance, "importance"));
    });
    std::ranges::sort(values);
    double step = HUGE_VAL;
    for (std::size_t i = 1; i < values.size(); ++i)
        step = values[i] > values[i - 1] ? std::min(step, values[i] - values[i - 1]) : step;
    const double low = values.front();
    const double span =
        std::max((std::isfinite(step) ? step : 1) * FigureGuide::kFigureLevels, 6 * (values.back() - low));
    return std::make_shared<FigureGuide>(
        "the given expression",
        [=](const ShopConditionParticle& particle) {
            return (particle.value_of(importance, "importance") - low) / span;
        },
        layers);
}

void add_deadline_guides(RareEvent& event, const std::shared_ptr<const ShopSlack>& slack,
                         const std::shared_ptr<const CompiledShop>& shop) {
    const Forecast forecast = [slack](Particle& particle) {
        thread_local std::vector<double> paths;
        return slack->time_to_go(static_cast<ShopParticle&>(particle).run(), paths);
    };
    const auto sparing = [shop](const GuideMaker& make) {
        return [=](std::uint64_t seed) { return std::make_shared<SparingGuide>(make(seed), *shop); };
    };
    const auto by_slack = [&](int fineness) {
        return sparing([=](std::uint64_t seed) {
            return forecast_guide("slack against the deadline", forecast, event, seed, fineness);
        });
    };
    std::vector<GuideMaker> finer{sparing(learned_forecast_guide(event, 1)), by_slack(3)};
    event.guides = {by_slack(1)};
    event.finer_guides = std::move(finer);
}

}  // namespace

RareEvent shop_event(const std::shared_ptr<const ShopPlant>& plant, const ShopPolicyFactory& policies,
                     ShopRunOptions options, const EventSpec& spec) {
    RareEvent event{spec.kind, spec.horizon};
    event.max_steps = std::exchange(options.max_firings, std::numeric_limits<std::uint64_t>::max() / 4);
    options.max_time = kNever;
    if (spec.kind == RareEvent::Kind::late) {
        const auto slack = std::make_shared<const ShopSlack>(plant, spec.horizon);
        event.particles = [=] {
            return std::make_unique<ShopEndParticle>(ShopRun(plant, policies(), options), slack);
        };
        add_deadline_guides(event, slack, plant->compiled);
        if (plant->compiled->ways.size() > kMostWaysOfSmallShop) event.step_cost = kStepCostOfSlack;
        return event;
    }
    if (const auto unit = plant->compiled->shop().unit; unit && !plant->compiled->shop().shifts.empty())
        event.period = plant->compiled->scale.ticks(7.0 * static_cast<double>(TimeUnit::day) /
                                                    static_cast<double>(*unit));
    event.particles = [=, arrival = std::make_shared<const Arrival>(spec.arrival)] {
        return std::make_unique<ShopConditionParticle>(ShopWatch(plant, policies(), options), arrival);
    };
    event.guides = {[event, spec, layers = layers_of_outages(*plant->compiled)](std::uint64_t seed) {
        return spec.importance ? given_guide(event, *spec.importance, layers, seed)
                               : shortfall_guide(event, spec.arrival.target.value(), layers, seed);
    }};
    return event;
}

}  // namespace tokenrace::core
