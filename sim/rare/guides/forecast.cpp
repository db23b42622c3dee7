#include "sim/rare/guides/forecast.hpp"

#include <Eigen/Cholesky>
#include <numeric>

#include "engine/support/interrupt.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

constexpr int kForecastLevels = 44;
constexpr double kLearningSteps = 300'000;
constexpr std::size_t kMostFittedFeatures = 200;
constexpr std::size_t kMostLessonValues = 4'000'000, kMostLessons = 12'000;

class ForecastGuide final : public Guide {
public:
    ForecastGuide(std::string name, Forecast forecast, double low, double width, Time pace, int fineness)
        : Guide(std::move(name), fineness * kForecastLevels),
          forecast_(std::move(forecast)),
          low_(low),
          width_(width),
          pace_(pace),
          fineness_(fineness) {}

    [[nodiscard]] int slices() const override { return fineness_ * Guide::slices(); }
    [[nodiscard]] Time pace() const override { return pace_; }
    [[nodiscard]] Reading read(Particle& particle) const override {
        const Run& run = particle.run();
        return {level_at((run.scale().units(run.now()) + forecast_(particle) - low_) / width_), pace_};
    }

private:
    Forecast forecast_;
    double low_, width_;
    Time pace_;
    int fineness_;
};

/// States, each with the time that its run still took.
struct Lessons {
    std::vector<std::vector<double>> features;
    std::vector<double> times;
};

/// Forces up to three events, at random times before `usual`. Returns the steps taken.
double disturb(Particle& particle, Time usual, std::uint64_t most_steps, Stream& stream) {
    Run& run = particle.run();
    std::vector<PendingEvent> pending;
    std::uint64_t steps = 0;
    const auto step = [&](Time until) { return ++steps < most_steps && particle.step(until); };
    for (auto left = static_cast<int>(stream() % 4); left > 0 && !run.outcome(); --left) {
        const double share = std::pow(stream.uniform(), left);
        const Time until =
            run.now() +
            static_cast<Time>(share * static_cast<double>(std::max(usual - run.now(), usual / 8)));
        while (step(until)) {
        }
        for (particle.list_pending(pending); pending.empty() && step(2 * usual);)
            particle.list_pending(pending);
        if (pending.empty() || run.outcome()) break;
        particle.force(pending[stream() % pending.size()]);
        run.redraw(stream());
    }
    return static_cast<double>(steps);
}

Lessons gather_lessons(const RareEvent& event, std::uint64_t seed) {
    constexpr int kLessonsInRun = 6;
    const std::unique_ptr<Particle> particle = event.particles();
    Run& run = particle->run();
    Stream stream(seed, 1);
    particle->start(seed, 0);
    run.advance_to(event.horizon);
    const Time usual = std::max(run.now(), event.horizon / 64);
    const Time last = std::min(event.horizon + event.horizon / 2, kNever / 2);
    Lessons lessons;
    double steps = 0;
    for (std::uint64_t number = 1; steps < kLearningSteps * event.effort || number < 30; ++number) {
        throw_if_interrupted();
        particle->start(seed, number);
        steps += 1 + disturb(*particle, usual, event.max_steps, stream);
        const std::size_t first = lessons.times.size();
        while (!run.outcome() && run.now() < last) {
            particle->remaining_work(lessons.features.emplace_back());
            lessons.times.push_back(run.scale().units(run.now()));
            const double gap =
                2 * stream.uniform() * static_cast<double>(std::max(usual, run.now())) / kLessonsInRun;
            for (const Time until = std::min(run.now() + 1 + static_cast<Time>(gap), last);
                 particle->step(until);)
                ++steps;
        }
        const double end = run.scale().units(particle->verdict() == Arrival::Verdict::hit ? run.now() : last);
        for (std::size_t i = first; i < lessons.times.size(); ++i) lessons.times[i] = end - lessons.times[i];
        const std::size_t count = lessons.times.size();
        if (count > kMostLessons ||
            (count > 0 && count * lessons.features.front().size() > kMostLessonValues))
            break;
    }
    return lessons;
}

struct Feature {
    std::size_t index = 0;
    double mean = 0, deviation = 0, relevance = 0;
};

/// Those that vary; if they are too many, those that say most by themselves.
std::vector<Feature> telling_features(const Lessons& lessons, double mean_time) {
    const auto count = static_cast<double>(lessons.times.size());
    std::vector<Feature> features(lessons.features.front().size());
    for (const std::vector<double>& row : lessons.features) {
        for (std::size_t f = 0; f < row.size(); ++f) features[f].mean += row[f] / count;
    }
    for (std::size_t i = 0; i < lessons.times.size(); ++i) {
        for (std::size_t f = 0; f < features.size(); ++f) {
            const double value = lessons.features[i][f] - features[f].mean;
            features[f] = {f, features[f].mean, features[f].deviation + value * value,
                           features[f].relevance + value * (lessons.times[i] - mean_time)};
        }
    }
    for (Feature& feature : features) feature.deviation = std::sqrt(feature.deviation / count);
    std::erase_if(features, [](const Feature& feature) {
        return !(feature.deviation > 1e-9 * std::abs(feature.mean));
    });
    std::ranges::stable_sort(features, {}, [](const Feature& feature) {
        return -std::abs(feature.relevance) / feature.deviation;
    });
    features.resize(std::min(features.size(), kMostFittedFeatures));
    return features;
}

}  // namespace

SharedGuide forecast_guide(std::string name, Forecast forecast, const RareEvent& event, std::uint64_t seed,
                           int fineness) {
    constexpr int kLooks = 16;
    const std::unique_ptr<Particle> particle = event.particles();
    Run& run = particle->run();
    const double deadline = run.scale().units(event.horizon);
    std::vector<double> ends{deadline};
    for (std::uint64_t number = 0; number < (event.effort < 1 ? 4U : 32U); ++number) {
        particle->start(seed, number);
        for (int look = 1; look <= kLooks && !run.outcome(); ++look) {
            ends.push_back(run.scale().units(run.now()) + forecast(*particle));
            run.advance_to(event.horizon / kLooks * look);
        }
    }
    std::ranges::sort(ends);
    const double low = ends[ends.size() / 20];
    const double width = 1.2 * std::max(deadline - low, deadline / 256) / (fineness * kForecastLevels - 2);
    // The forecast rises by about as much as time does, at most.
    const Time pace = std::max(run.scale().ticks(1.5 * width), event.horizon / 512);
    return std::make_shared<ForecastGuide>(std::move(name), std::move(forecast), low - 1.5 * width, width,
                                           pace, fineness);
}

GuideMaker learned_forecast_guide(RareEvent event, int fineness) {
    return [event = std::move(event), fineness](std::uint64_t seed) {
        return forecast_guide("a forecast of the end, learned in pilot runs", learned_forecast(event, seed),
                              event, seed, fineness);
    };
}

Forecast learned_forecast(const RareEvent& event, std::uint64_t seed) {
    constexpr double kRidge = 1e-4;
    const Lessons lessons = gather_lessons(event, seed);
    if (lessons.times.empty()) return [](Particle&) { return 0.0; };
    const auto count = static_cast<double>(lessons.times.size());
    double constant = std::accumulate(lessons.times.begin(), lessons.times.end(), 0.0) / count;
    const std::vector<Feature> features = telling_features(lessons, constant);
    const auto size = static_cast<Eigen::Index>(features.size());
    Eigen::MatrixXd products = Eigen::MatrixXd::Identity(size, size) * (kRidge * count);
    Eigen::VectorXd sides = Eigen::VectorXd::Zero(size), row(size);
    for (std::size_t i = 0; i < lessons.times.size(); ++i) {
        for (Eigen::Index f = 0; f < size; ++f)
            row[f] = (lessons.features[i][features[f].index] - features[f].mean) / features[f].deviation;
        for (Eigen::Index f = 0; f < size; ++f) products.col(f).tail(size - f) += row[f] * row.tail(size - f);
        sides += (lessons.times[i] - constant) * row;
    }
    std::vector<std::pair<std::size_t, double>> factors;
    if (size > 0) sides = products.ldlt().solve(sides).eval();
    for (Eigen::Index f = 0; f < size; ++f) {
        factors.emplace_back(features[f].index, sides[f] / features[f].deviation);
        constant -= factors.back().second * features[f].mean;
    }
    return [constant, factors](Particle& particle) {
        thread_local std::vector<double> values;
        particle.remaining_work(values);
        double time = constant;
        for (const auto& [index, factor] : factors) time += factor * values[index];
        return std::max(time, 0.0);
    };
}

}  // namespace tokenrace::core
