#include "sim/measure/window.hpp"

#include <fmt/format.h>

#include "sim/stream.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

class ProbeSampler : public MeasureSampler {
public:
    explicit ProbeSampler(std::shared_ptr<const Probe> probe)
        : probe_(std::move(probe)),
          gauge_(probe_->plant.make(probe_->max_firings)),
          readings_(probe_->plant.signals.size()) {}

    void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) final {
        const std::size_t count = probe().signals.size();
        for (std::size_t i = 0; i < results.size(); ++i) {
            const std::span<Sample> own = samples.subspan(i * count, count);
            gauge_->start(probe().seed, first + i);
            read_run(first + i, own);
            for (std::size_t k = 0; k < count; ++k) {
                if (!std::isfinite(own[k].amount)) gauge_->refuse_reading(probe().signals[k]);
            }
            const RunResult whole = gauge_->run().result();
            results[i] = {gauge_->run().outcome() ? Outcome::deadlock : Outcome::reached, whole.deviated,
                          whole.guesses, 0, whole.firings};
        }
    }

protected:
    virtual void read_run(std::uint64_t number, std::span<Sample> samples) = 0;

    void advance(Time until) {
        gauge_->advance(until, readings_);
        const Run& run = gauge_->run();
        if (run.outcome() != Outcome::cut_off) return;
        throw NoAnswer(fmt::format(
            "a run was cut off at time {:.6g}, after {} firings (--max-firings), before all of it "
            "was measured",
            run.scale().units(run.now()), run.result().firings));
    }
    /// Of the probe's signal number `k`, in the last advance.
    [[nodiscard]] const Sample& reading(std::size_t k) const { return readings_[probe().signals[k]]; }
    [[nodiscard]] const Probe& probe() const { return *probe_; }
    [[nodiscard]] const Gauge& gauge() const { return *gauge_; }

private:
    std::shared_ptr<const Probe> probe_;
    std::unique_ptr<Gauge> gauge_;
    std::vector<Sample> readings_;
};

class LongRunSampler final : public ProbeSampler {
public:
    LongRunSampler(std::shared_ptr<const Probe> probe, Window window)
        : ProbeSampler(std::move(probe)), window_(window) {}

private:
    void read_run(std::uint64_t number, std::span<Sample> samples) override {
        const double phase =
            static_cast<double>(derive_seed(derive_seed(number, 1), probe().seed) >> 11) * 0x1p-53;
        const Time from = window_.warm_up + static_cast<Time>(phase * static_cast<double>(window_.warm_up));
        advance(from);
        advance(from + window_.length / 2);
        for (std::size_t k = 0; k < samples.size(); ++k) samples[k] = reading(k);
        advance(from + window_.length);
        const auto length = static_cast<double>(window_.length);
        for (std::size_t k = 0; k < samples.size(); ++k) {
            const Sample early = samples[k];
            const Sample& late = reading(k);
            const double base = (early.base + late.base) / length;
            const double change =
                early.base > 0 && late.base > 0 ? early.amount / early.base - late.amount / late.base : 0;
            samples[k] = {(early.amount + late.amount) / length, base, base * change / 2};
        }
    }

    Window window_;
};

class InstantSampler final : public ProbeSampler {
public:
    InstantSampler(std::shared_ptr<const Probe> probe, Time at) : ProbeSampler(std::move(probe)), at_(at) {}

private:
    void read_run(std::uint64_t /*number*/, std::span<Sample> samples) override {
        const auto kind = [&](std::size_t k) { return probe().plant.signals[probe().signals[k]].kind; };
        const auto is_spanned = [&](std::size_t k) {
            return kind(k) == Signal::Kind::rate || kind(k) == Signal::Kind::ratio;
        };
        const auto half = static_cast<Time>(kSpanAroundInstant * static_cast<double>(at_));
        const auto span_to = [&](Time until) {
            advance(until);
            for (std::size_t k = 0; k < samples.size(); ++k) {
                if (!is_spanned(k)) continue;
                samples[k].amount += reading(k).amount / static_cast<double>(2 * half + 1);
                samples[k].base += reading(k).base / static_cast<double>(2 * half + 1);
            }
        };
        std::ranges::fill(samples, Sample{0, 0});
        advance(at_ - half);
        span_to(at_);
        for (std::size_t k = 0; k < samples.size(); ++k) {
            if (kind(k) == Signal::Kind::hazard) samples[k] = {gauge().hazard(probe().signals[k])};
        }
        span_to(at_ + 1);
        bool spans = false;
        for (std::size_t k = 0; k < samples.size(); ++k) {
            if (kind(k) <= Signal::Kind::level) samples[k] = reading(k);
            spans = spans || is_spanned(k);
        }
        if (spans) span_to(at_ + 1 + half);
    }

    Time at_;
};

}  // namespace

SamplerFactory long_run_samplers(Probe probe, Window window) {
    return [shared = std::make_shared<const Probe>(std::move(probe)), window] {
        return std::make_unique<LongRunSampler>(shared, window);
    };
}

SamplerFactory instant_samplers(Probe probe, Time at) {
    return [shared = std::make_shared<const Probe>(std::move(probe)), at] {
        return std::make_unique<InstantSampler>(shared, at);
    };
}

}  // namespace tokenrace::core
