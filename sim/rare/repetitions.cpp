#include "sim/rare/repetitions.hpp"

#include <cmath>

#include "engine/support/parallel.hpp"

namespace tokenrace::core {
namespace {

constexpr double kRepetitionVariance = 1.5;
constexpr double kLongestRepetition = 1e6, kPlainRepetition = 1e4;  // in steps

SplittingTree tree_for(const RareSampling& sampling, const WeightWindows& windows) {
    SplittingTree tree(sampling.design.grid, windows, sampling.event.particles(), sampling.event.max_steps);
    tree.limit_work(sampling.design.work_limit());
    return tree;
}

class RareSampler final : public MeasureSampler {
public:
    RareSampler(std::shared_ptr<const RareSampling> sampling, double scale)
        : sampling_(std::move(sampling)),
          scale_(scale),
          tree_(tree_for(*sampling_, sampling_->design.windows)) {}

    void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) override {
        constexpr double kLargestAside = 1e17;
        const std::uint64_t trees = sampling_->trees_in_repetition();
        for (std::size_t i = 0; i < results.size(); ++i) {
            double sum = 0;
            results[i] = {};
            for (std::uint64_t k = 0; k < trees; ++k) {
                const SplittingTree::Growth growth = tree_.grow(sampling_->seed, (first + i) * trees + k);
                sum += growth.estimate;
                results[i].firings += growth.work;
            }
            const double amount = sum / static_cast<double>(trees) / scale_;
            samples[i] = {amount, 1, std::min(amount * amount, kLargestAside)};
        }
    }

private:
    std::shared_ptr<const RareSampling> sampling_;
    double scale_;
    SplittingTree tree_;
};

/// Sums the weights of the runs by the time at which they end.
class EndCounter final : public TreeObserver {
public:
    explicit EndCounter(std::span<const Time> times) : times_(times), weights_(times.size() + 1) {}

    void scored(double gain, std::span<const PastEvent> /*history*/) override { weights_.back() += gain; }
    void missed(Time time, double weight) override {
        weights_[static_cast<std::size_t>(std::ranges::lower_bound(times_, time) - times_.begin())] += weight;
    }
    /// For each time, the weight of the runs that end after it.
    [[nodiscard]] std::vector<double> later() const {
        std::vector<double> sums(weights_.begin() + 1, weights_.end());
        for (std::size_t i = sums.size() - 1; i > 0; --i) sums[i - 1] += sums[i];
        return sums;
    }

private:
    std::span<const Time> times_;
    std::vector<double> weights_;
};

/// Each slot keeps one history, drawn by weight from all so far.
class HistoryReservoir final : public TreeObserver {
public:
    explicit HistoryReservoir(std::uint64_t seed) : stream_(seed) {}

    void scored(double gain, std::span<const PastEvent> history) override {
        total_ += gain;
        for (std::vector<PastEvent>& slot : slots) {
            if (stream_.uniform() * total_ <= gain) slot.assign(history.begin(), history.end());
        }
    }

    std::array<std::vector<PastEvent>, 9> slots;

private:
    Stream stream_;
    double total_ = 0;
};

}  // namespace

std::uint64_t RareSampling::trees_in_repetition() const {
    const bool is_plain = design.finding == RareDesign::Finding::unseen;
    const double most = (is_plain ? kPlainRepetition : kLongestRepetition) * event.effort / design.tree_work;
    const double wanted =
        is_plain ? most : std::min(std::ceil(design.relative_variance / kRepetitionVariance), most);
    return static_cast<std::uint64_t>(std::max(wanted, 1.0));
}

SamplerFactory rare_samplers(std::shared_ptr<const RareSampling> sampling, double scale) {
    return [sampling = std::move(sampling), scale] { return std::make_unique<RareSampler>(sampling, scale); };
}

std::vector<TailPoint> duration_tail(const RareSampling& sampling) {
    constexpr std::size_t kTimes = 40, kBatches = 24;
    constexpr double kTailBudget = 4e6;
    const std::uint64_t seed = derive_seed(~sampling.seed, 1);
    const Time deadline = sampling.event.horizon;
    const std::unique_ptr<Particle> particle = sampling.event.particles();
    Run& run = particle->run();
    Time earliest = deadline - deadline / 16;
    for (std::uint64_t number = 0; number < 8; ++number) {
        run.start(~seed, number);
        run.advance_to(deadline);
        earliest = std::min(earliest, run.now() - run.now() / 32);
    }
    std::vector<Time> times;
    std::vector<TailPoint> tail;
    for (std::size_t i = 0; i < kTimes; ++i) {
        times.push_back(deadline - (deadline - earliest) / static_cast<Time>(kTimes - 1) *
                                       static_cast<Time>(kTimes - 1 - i));
        tail.push_back({run.scale().units(times.back()), std::vector<double>(kBatches)});
    }
    // The number of trees is set beforehand: stopping at a given work would bias the estimates.
    const WeightWindows& windows = sampling.design.tail_windows;
    SplittingTree trial = tree_for(sampling, windows);
    const double batch_budget = kTailBudget * sampling.event.effort / kBatches;
    std::uint64_t trees = 0;
    for (double work = 0; work < batch_budget; ++trees)
        work += static_cast<double>(trial.grow(~seed, trees).work);
    side_by_side(kBatches, [&](std::size_t batch) {
        SplittingTree tree = tree_for(sampling, windows);
        EndCounter counter(times);
        tree.observe(&counter);
        for (std::uint64_t k = 0; k < trees; ++k) static_cast<void>(tree.grow(seed, batch * trees + k));
        const std::vector<double> later = counter.later();
        for (std::size_t i = 0; i < kTimes; ++i)
            tail[i].estimates[batch] = later[i] / static_cast<double>(trees);
    });
    return tail;
}

TypicalWay typical_way(const RareSampling& sampling) {
    constexpr double kWayBudget = 2e6;
    constexpr int kTreesWithHits = 60;
    const std::uint64_t seed = derive_seed(~sampling.seed, 2);
    SplittingTree tree = tree_for(sampling, sampling.design.windows);
    HistoryReservoir reservoir(seed);
    tree.observe(&reservoir, true);
    int found = 0;
    double work = 0;
    for (std::uint64_t number = 0;
         found < kTreesWithHits && work < kWayBudget * sampling.event.effort * (found > 0 ? 1 : 10);
         ++number) {
        const SplittingTree::Growth growth = tree.grow(seed, number);
        found += growth.hits > 0 ? 1 : 0;
        work += static_cast<double>(growth.work);
    }
    Particle& particle = tree.last_particle();
    std::vector<TypicalWay> ways;
    for (const std::vector<PastEvent>& history : reservoir.slots) {
        TypicalWay& way = ways.emplace_back();
        for (std::size_t i = 0; i < history.size(); ++i) {
            if (sampling.design.grid.is_base(history[i].cell)) way.skipped = i + 1;
        }
        for (const PastEvent& past : std::span(history).subspan(way.skipped)) {
            std::string words = particle.describe(past.event);
            if (!words.empty())
                way.events.emplace_back(particle.run().scale().units(past.time), std::move(words));
        }
    }
    std::ranges::stable_sort(ways, {}, [](const TypicalWay& way) { return way.events.size(); });
    return ways[ways.size() / 2];
}

}  // namespace tokenrace::core
