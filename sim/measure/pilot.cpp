#include "sim/measure/pilot.hpp"

#include <fmt/format.h>

#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "sim/measure/batch_means.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kFirstPilotRun = std::uint64_t{1} << 62;
constexpr Time kLongestHorizon = kNever / 4;
constexpr double kLeastPilotFirings = 2000;
/// A run should last this many of the model's longest waits, so that what is slow has shown itself.
constexpr double kLongestWaitsInRun = 32;
/// Runs that stay apart through this many doublings are taken to be in different closed classes.
constexpr int kDoublingsApart = 6;
constexpr double kTokenNoise = 1e-3;

/// From the second quarter of a run to the fourth, a stock that grows at a steady rate gains a factor of 7/3.
/// One that only wanders off from 0 gains 1.5.
constexpr double kSteadyGrowth = 1.9, kSomeGrowth = 1.2;
constexpr int kDoublingsOfGrowth = 4;
constexpr double kLeastUnstableStock = 1000;

class MeasurePilot {
public:
    explicit MeasurePilot(const Probe& probe)
        : probe_(&probe),
          plant_(&probe.plant),
          batch_(std::min(plant_->shortest_wait, kLongestHorizon / kBatches)) {
        std::vector<bool> is_measured(plant_->signals.size(), false);
        for (const std::size_t signal : probe.signals) is_measured[signal] = true;
        for (std::size_t s = 0; s < is_measured.size(); ++s) {
            if (is_measured[s] || plant_->signals[s].kind == Signal::Kind::stock) tracks_.push_back({s});
        }
        for (std::size_t run = 0; run < BatchMeans::kRuns; ++run) {
            gauges_.push_back(plant_->make(probe.max_firings));
            gauges_.back()->start(probe.seed, kFirstPilotRun + run);
        }
    }

    PilotFindings find() {
        std::optional<PilotFindings> usable;  // if the limit comes next
        for (std::size_t from = 0; extend(from); from = kBatches / 2) {
            examine();
            usable.reset();
            if (first_track([](const Track& track) { return !track.found.has_settled; }) == nullptr) {
                usable = findings();
                if (is_long_enough()) return *usable;
            }
            const bool is_apart = is_long_enough() && first_track([](const Track& track) {
                                                          return !track.found.has_settled_apart;
                                                      }) == nullptr;
            doublings_apart_ = is_apart ? doublings_apart_ + 1 : 0;
            if (doublings_apart_ == 2) split_ = findings();
            if (doublings_apart_ >= 3) usable = split_;
            if (doublings_apart_ == kDoublingsApart) return split_;
            if (horizon() > kLongestHorizon / 2) break;
            for (Track& track : tracks_) track.means.fold();
            batch_ *= 2;
        }
        if (!usable) refuse_unsettled();
        return *usable;
    }

private:
    static constexpr Time kBatches = BatchMeans::kBatches;

    struct Track {
        std::size_t signal = 0;
        BatchMeans means;
        BatchMeans::Findings found;
        int doublings_of_growth = 0;
    };

    [[nodiscard]] Time horizon() const { return batch_ * kBatches; }
    [[nodiscard]] const Signal& signal_of(const Track& track) const { return plant_->signals[track.signal]; }
    [[nodiscard]] double in_waits(Time wait) const {
        return static_cast<double>(horizon()) / static_cast<double>(wait);
    }

    /// A counter is passed over once it is seen to grow.
    template <class Test>
    [[nodiscard]] const Track* first_track(Test test) const {
        const auto found = std::ranges::find_if(
            tracks_, [&](const Track& track) { return !counts_on(track) && test(track); });
        return found == tracks_.end() ? nullptr : &*found;
    }
    [[nodiscard]] bool counts_on(const Track& track) const {
        return signal_of(track).kind == Signal::Kind::counter && !track.found.has_settled_apart;
    }

    /// Fills the batches from `from` on. False when a run is cut off.
    bool extend(std::size_t from) {
        std::array<std::exception_ptr, BatchMeans::kRuns> thrown;
        side_by_side(gauges_.size(), [&](std::size_t run) {
            std::vector<Sample> readings(plant_->signals.size());
            try {
                for (std::size_t i = from; i < BatchMeans::kBatches; ++i) {
                    gauges_[run]->advance(static_cast<Time>(i + 1) * batch_, readings);
                    for (Track& track : tracks_) track.means.set(run, i, readings[track.signal]);
                }
            } catch (...) {
                thrown[run] = std::current_exception();
            }
        });
        throw_if_interrupted();
        for (const std::exception_ptr& error : thrown) {
            if (error) std::rethrow_exception(error);
        }
        return std::ranges::none_of(
            gauges_, [](const auto& gauge) { return gauge->run().outcome() == Outcome::cut_off; });
    }

    void examine() {
        firings_ = 0;
        has_stopped_ = true;
        for (const auto& gauge : gauges_) {
            firings_ = std::max(firings_, static_cast<double>(gauge->run().result().firings));
            has_stopped_ = has_stopped_ && gauge->run().outcome();
        }
        for (Track& track : tracks_) {
            const bool is_stock = signal_of(track).kind == Signal::Kind::stock;
            track.found =
                track.means.examine(signal_of(track).kind <= Signal::Kind::counter ? kTokenNoise : HUGE_VAL);
            if (!track.found.is_finite && is_long_enough())
                gauges_[track.means.undefined_run()]->refuse_reading(track.signal);
            const bool grows = is_stock && track.found.late > kSteadyGrowth * track.found.early;
            track.doublings_of_growth = grows ? track.doublings_of_growth + 1 : 0;
            if (is_unbounded(track)) refuse_growth(track, true);
        }
    }

    [[nodiscard]] bool is_unbounded(const Track& track) const {
        const double excess = track.found.late / std::max(kLeastUnstableStock, 2 * plant_->room);
        return track.doublings_of_growth >= kDoublingsOfGrowth &&
               excess > (in_waits(plant_->longest_stay) >= 4 ? 1 : 100);
    }

    /// There is no use in waiting for what even the longest run would hardly see.
    [[nodiscard]] bool is_long_enough() const {
        const double waits = in_waits(plant_->longest_wait);
        const auto limit = static_cast<double>(probe_->max_firings);
        if (has_stopped_) return true;
        if (firings_ < std::min(kLeastPilotFirings, limit / 4)) return false;
        return waits >= kLongestWaitsInRun || waits * limit / firings_ < 1;
    }

    [[nodiscard]] PilotFindings findings() const {
        PilotFindings found{horizon(), firings_};
        for (const std::size_t signal : probe_->signals) {
            const Track& track = *std::ranges::lower_bound(tracks_, signal, {}, &Track::signal);
            found.estimates.push_back(
                {track.found.mean, track.found.variance * static_cast<double>(batch_), counts_on(track)});
        }
        if (const Track* apart = first_track([](const Track& track) { return !track.found.has_settled; }))
            found.splits = signal_of(*apart).phrase;
        found.misses_slowest = !has_stopped_ && in_waits(plant_->longest_wait) < kLongestWaitsInRun / 4;
        return found;
    }

    [[noreturn]] void refuse_growth(const Track& track, bool is_sure) const {
        const std::string evidence =
            fmt::format("its mean rose from {:.3g} to {:.3g} within a time of {:.3g}", track.found.early,
                        track.found.late, plant_->scale.units(horizon()) / (is_sure ? 2 : 4));
        if (is_sure) {
            throw NoAnswer(
                fmt::format("the plant is unstable, so it has no long run: {} grows without bound; {}",
                            signal_of(track).phrase, evidence));
        }
        throw NoAnswer(fmt::format(
            "the plant is unstable, or very nearly: {} was still growing when runs were cut off at {} "
            "firings (--max-firings); {}",
            signal_of(track).phrase, probe_->max_firings, evidence));
    }

    [[noreturn]] void refuse_unsettled() const {
        const Track* fastest = nullptr;
        for (const Track& track : tracks_) {
            if (!track.found.is_finite && track.means.undefined_run() < gauges_.size())
                gauges_[track.means.undefined_run()]->refuse_reading(track.signal);
            const bool grows = signal_of(track).kind == Signal::Kind::stock && !track.found.has_settled &&
                               track.found.late > kSomeGrowth * track.found.early + 1;
            if (grows && (fastest == nullptr || track.found.late > fastest->found.late)) fastest = &track;
        }
        if (fastest != nullptr) refuse_growth(*fastest, false);
        const Track* unsettled = first_track([](const Track& track) { return !track.found.has_settled; });
        throw NoAnswer(fmt::format(
            "{} had not settled when runs were cut off at {} firings. Raise --max-firings, or ask "
            "about one time with --at",
            unsettled != nullptr ? signal_of(*unsettled).phrase : "the plant", probe_->max_firings));
    }

    const Probe* probe_;
    const GaugedPlant* plant_;
    std::vector<std::unique_ptr<Gauge>> gauges_;
    std::vector<Track> tracks_;  // by ascending signal
    Time batch_;
    double firings_ = 0;  // in the busiest run
    bool has_stopped_ = false;
    int doublings_apart_ = 0;
    PilotFindings split_;
};

}  // namespace

PilotFindings run_pilot(const Probe& probe) {
    return MeasurePilot(probe).find();
}

double time_for_precision(const PilotFindings& pilot, double precision, std::span<const double> floors) {
    constexpr double kNormalQuantile = 1.96;
    double total = 0;
    for (std::size_t k = 0; k < floors.size() && pilot.splits.empty(); ++k) {
        const auto [mean, spread, grows] = pilot.estimates[k];
        const double half_width = precision * std::max(std::abs(mean), floors[k]);
        if (!grows && half_width > 0)
            total = std::max(total, spread * std::pow(kNormalQuantile / half_width, 2));
    }
    return total;
}

Window window_for(const PilotFindings& pilot, double total) {
    constexpr double kRunsAimedAt = 100;
    constexpr double kMostFiringsInWindow = 1e6;
    const auto horizon = static_cast<double>(pilot.horizon);
    const double wanted = std::max(horizon / 2, total / kRunsAimedAt);
    const double most = horizon * kMostFiringsInWindow / std::max(pilot.firings, kLeastPilotFirings);
    const Time length = std::max(
        pilot.horizon / 2, static_cast<Time>(std::min({wanted, most, static_cast<double>(kLongestHorizon)})));
    return {std::max(pilot.horizon / 8, length / 32), length};
}

}  // namespace tokenrace::core
