#include "sim/measure/shop_gauge.hpp"

#include <fmt/format.h>

#include "engine/net/law.hpp"
#include "sim/measure/passage_samplers.hpp"

namespace tokenrace::core {
namespace {

class ShopGauge final : public Gauge {
public:
    ShopGauge(std::shared_ptr<const ShopPlant> plant, std::shared_ptr<ShopPolicy> policy,
              const ShopRunOptions& options, std::vector<Expression> expressions)
        : watch_(std::move(plant), std::move(policy), options),
          expressions_(std::move(expressions)),
          undefined_at_(expressions_.size()) {}

    void start(std::uint64_t seed, std::uint64_t number) override {
        read_at_ = 0;
        values_.assign(expressions_.size(), {});
        watch_.start(seed, number);
        follow_expressions();
    }

    void advance(Time until, std::span<Sample> readings) override {
        while (!values_.empty() && watch_.step(until)) follow_expressions();
        watch_.advance_to(until);
        std::ranges::fill(readings, Sample{0, static_cast<double>(until - std::exchange(read_at_, until))});
        watch_.read(until, readings);
        for (std::size_t i = 0; i < values_.size(); ++i)
            readings.last(values_.size())[i].amount = values_[i].take(until);
    }

    [[nodiscard]] const Run& run() const override { return watch_.run(); }

    void refuse_reading(std::size_t signal) const override {
        const std::size_t i = signal - ShopSignals(watch_.run().shop().shop()).size();
        if (i < expressions_.size())
            refuse_shop_value("mean", expressions_[i], watch_.run().shop(), undefined_at_[i]);
    }

private:
    void follow_expressions() {
        for (std::size_t i = 0; i < values_.size(); ++i) {
            values_[i].change(watch_.run().now(), watch_.value_of(expressions_[i]));
            if (!std::isfinite(values_[i].value)) undefined_at_[i] = watch_.run().now();
        }
    }

    ShopWatch watch_;
    std::vector<Expression> expressions_;
    std::vector<Time> undefined_at_;
    std::vector<TimeIntegral> values_;
    Time read_at_ = 0;
};

class ShopPassageSampler final : public MeasureSampler {
public:
    explicit ShopPassageSampler(ShopPassage passage)
        : passage_(std::move(passage)), watch_(passage_.plant, passage_.policies(), passage_.options) {}

    void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) override {
        for (std::size_t i = 0; i < results.size(); ++i) {
            const Arrival::Verdict verdict = follow(first + i);
            const ShopRun& run = watch_.run();
            results[i] = {verdict == Arrival::Verdict::open ? Outcome::cut_off : Outcome::reached, false, 0,
                          0, run.state().firings};
            samples[i] = passage_sample(verdict, run, passage_.event);
        }
    }

private:
    Arrival::Verdict follow(std::uint64_t number) {
        watch_.start(passage_.seed, number);
        do {
            if (holds(passage_.arrival.target, passage_.event ? "time-to" : "reach"))
                return Arrival::Verdict::hit;
            if (holds(passage_.arrival.before, "before")) return Arrival::Verdict::missed;
        } while (watch_.step(passage_.by));
        return watch_.run().outcome() == Outcome::cut_off ? Arrival::Verdict::open : Arrival::Verdict::missed;
    }

    [[nodiscard]] bool holds(const std::optional<Expression>& condition, std::string_view option) const {
        const double value = condition ? watch_.value_of(*condition) : 0;
        if (condition && !std::isfinite(value))
            refuse_shop_value(option, *condition, watch_.run().shop(), watch_.run().now());
        return value != 0;
    }

    ShopPassage passage_;
    ShopWatch watch_;
};

std::vector<Signal> shop_signals(const Shop& shop, std::span<const Expression> expressions) {
    using Kind = Signal::Kind;
    const ShopSignals layout(shop);
    const std::vector<std::string> names = shop_signal_names(shop);
    std::vector<Signal> signals;
    signals.reserve(names.size());
    for (const std::string& name : names) signals.push_back({"'" + name + "'"});
    for (std::size_t r = 0; r < layout.resources; ++r)
        signals[ShopSignals::of_resource(r, ShopSignals::kQueue)] = {
            fmt::format("the queue in front of '{}'", shop.resources[r].name), Kind::stock};
    for (std::size_t j = 0; j <= layout.jobs; ++j) {
        signals[layout.of_job(j, ShopSignals::kThroughput)].kind = Kind::rate;
        signals[layout.of_job(j, ShopSignals::kFlowTime)].kind = Kind::ratio;
        signals[layout.of_job(j, ShopSignals::kFinished)].kind = Kind::counter;
    }
    signals[layout.of_all(ShopSignals::kWip)] = {"the work in progress", Kind::stock};
    for (const Expression& expression : expressions)
        signals.push_back({"'" + expression.text([&](std::uint32_t i) { return names[i]; }) + "'"});
    return signals;
}

void find_shop_waits(const CompiledShop& compiled, GaugedPlant& plant) {
    constexpr double kSecondsInWeek = 7 * 86'400;
    const Shop& shop = compiled.shop();
    const auto cover = [&](double wait, bool holds_parts, std::string_view what, const std::string& name) {
        if (!(wait > 0) || !std::isfinite(wait)) return;
        const Time ticks = std::max<Time>(plant.scale.ticks(wait), 1);
        plant.shortest_wait = std::min(plant.shortest_wait, ticks);
        if (holds_parts) plant.longest_stay = std::max(plant.longest_stay, ticks);
        if (ticks <= plant.longest_wait) return;
        plant.longest_wait = ticks;
        plant.slowest = fmt::format("{} '{}'", what, name);
    };
    const auto cover_failures = [&](const Reliability& of, const std::string& name) {
        if (of.uptime) cover(mean_of(*of.uptime), false, "a failure of", name);
        if (of.repair) cover(mean_of(*of.repair), true, "a repair of", name);
    };
    for (const CompiledShop::Way& way : compiled.ways)
        cover(plant.scale.units(way.work), true, "the work of", shop.jobs[way.job].name);
    for (const ShopOperation& operation : shop.operations) {
        cover_failures(operation.reliability, operation.name);
        cover(mean_of(operation.setup), true, "the set-up of", operation.name);
    }
    const double week = shop.unit ? kSecondsInWeek / static_cast<double>(*shop.unit) : 0;
    for (const ShopResource& resource : shop.resources) {
        cover_failures(resource.reliability, resource.name);
        if (resource.shift != kNoShopIndex) cover(week, true, "the week of", resource.name);
        for (const ShopClosure& closed : resource.closed)
            cover(std::isfinite(closed.to) ? closed.to : closed.from, true, "a closure of", resource.name);
        plant.room = std::max<double>({plant.room, 1.0 * resource.count, 1.0 * resource.buffer.value_or(0)});
    }
    for (const ShopJob& job : shop.jobs) {
        if (job.arrivals) cover(mean_of(*job.arrivals), false, "an arrival of", job.name);
        cover(job.release, true, "the release of", job.name);
        plant.room += job.is_endless ? job.lot_size.value_or(0) : job.executions;
    }
    plant.shortest_wait = std::min(plant.shortest_wait, plant.longest_wait);
    if (compiled.calendars.size() == 1 || week == 0) return;
    // Spans that double from here come to be whole weeks.
    Time part = plant.scale.ticks(week);
    while (part > plant.shortest_wait && part % 2 == 0) part /= 2;
    plant.shortest_wait = std::max<Time>(part, 1);
}

}  // namespace

GaugedPlant gauged_shop(std::shared_ptr<const ShopPlant> plant, ShopPolicyFactory policies,
                        const ShopRunOptions& options, std::vector<Expression> expressions) {
    const CompiledShop& shop = *plant->compiled;
    GaugedPlant gauged{{}, shop_signals(shop.shop(), expressions), shop.scale, kNever};
    find_shop_waits(shop, gauged);
    gauged.make = [plant = std::move(plant), policies = std::move(policies), options,
                   expressions = std::move(expressions)](std::uint64_t max_firings) {
        ShopRunOptions limited = options;
        limited.max_firings = max_firings;
        return std::make_unique<ShopGauge>(plant, policies(), limited, expressions);
    };
    return gauged;
}

SamplerFactory shop_passage_samplers(ShopPassage passage) {
    return [passage = std::move(passage)] { return std::make_unique<ShopPassageSampler>(passage); };
}

}  // namespace tokenrace::core
