#include "analysis/statistics/estimates.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <numeric>

namespace tokenrace::core {
namespace {

// Sums of squares cancel, so they are combined exactly and rounded once.
using ExactWhole =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
using ExactRatio =
    boost::multiprecision::number<boost::multiprecision::cpp_rational_backend, boost::multiprecision::et_off>;

constexpr double kNormalQuantile = 1.959963984540054;  // at 0.975

ExactRatio exact_sum(const WideSum& sum) {
    return {(ExactWhole(sum.words[2]) << 128) + (ExactWhole(sum.words[1]) << 64) + sum.words[0]};
}

struct SampleMean {
    Interval mean;
    double deviation = 0;
};

SampleMean sample_mean(std::uint64_t count, const ExactRatio& sum, const ExactRatio& squares) {
    const ExactRatio mean = sum / count;
    const auto value = mean.convert_to<double>();
    if (count < 2) return {{value, -HUGE_VAL, HUGE_VAL}, 0};
    const double deviation =
        std::sqrt(std::max(0.0, ((squares - sum * mean) / (count - 1)).convert_to<double>()));
    const double half = student_quantile(count - 1) * deviation / std::sqrt(static_cast<double>(count));
    return {{value, value - half, value + half}, deviation};
}

SampleMean sample_mean(const Moments& moments, const TimeScale& scale) {
    const ExactRatio unit(scale.ticks_per_unit());
    return sample_mean(moments.count, exact_sum(moments.sum) / unit,
                       exact_sum(moments.squares) / (unit * unit));
}

/// Student's interval needs 30 values, and 25 times their squared skewness (Cochran, Sampling Techniques).
bool is_doubtful(const std::vector<Histogram::Bucket>& buckets, const SampleMean& sample, double count,
                 const TimeScale& scale) {
    double skewness = 0;
    for (const Histogram::Bucket& bucket : buckets) {
        if (sample.deviation == 0) break;
        const double off =
            (scale.units(std::midpoint(bucket.least, bucket.most)) - sample.mean.value) / sample.deviation;
        if (buckets.size() > 1) skewness += static_cast<double>(bucket.count) * off * off * off / count;
    }
    return count < 30 || count < 25 * skewness * skewness;
}

}  // namespace

Time percentile(const std::vector<Histogram::Bucket>& buckets, std::uint64_t count, std::uint64_t percent) {
    std::uint64_t rank = (count * percent + 99) / 100;
    for (const Histogram::Bucket& bucket : buckets) {
        if (rank == bucket.count) return bucket.most;
        if (rank < bucket.count) {
            const double share = static_cast<double>(rank - 1) / static_cast<double>(bucket.count - 1);
            return bucket.least + std::llround(share * static_cast<double>(bucket.most - bucket.least));
        }
        rank -= bucket.count;
    }
    return buckets.back().most;
}

double student_quantile(std::uint64_t freedom) {
    // Without promotion to long double, whose width differs between processors.
    using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    return quantile(boost::math::students_t_distribution<double, Policy>(static_cast<double>(freedom)),
                    0.975);
}

Interval mean_of(const Moments& moments, const TimeScale& scale) {
    return sample_mean(moments, scale).mean;
}

Simulation::Durations summarise_durations(const Tally& tally, const TimeScale& scale) {
    const Moments& moments = tally.durations;
    const SampleMean sample = sample_mean(moments, scale);
    const std::vector<Histogram::Bucket> buckets = tally.histogram.buckets();
    const auto at = [&](std::uint64_t percent) {
        return scale.units(percentile(buckets, moments.count, percent));
    };
    return {sample.mean,
            sample.deviation,
            scale.units(buckets.front().least),
            scale.units(buckets.back().most),
            at(50),
            at(90),
            at(99),
            is_doubtful(buckets, sample, static_cast<double>(moments.count), scale)};
}

Interval mean_of(std::span<const double> values) {
    ExactRatio sum, squares;
    for (const double value : values) {
        const ExactRatio exact(value);
        sum += exact;
        squares += exact * exact;
    }
    return sample_mean(values.size(), sum, squares).mean;
}

Interval proportion(std::uint64_t hits, std::uint64_t trials) {
    if (trials == 0) return {0, 0, 1};
    const auto n = static_cast<double>(trials);
    const double share = static_cast<double>(hits) / n;
    const double pull = kNormalQuantile * kNormalQuantile / n;
    const double centre = (share + pull / 2) / (1 + pull);
    const double half = kNormalQuantile * std::sqrt((share * (1 - share) + pull / 4) / n) / (1 + pull);
    return {share, hits == 0 ? 0 : centre - half, hits == trials ? 1 : centre + half};
}

Interval paired_difference(const PairedMoments& pair, const TimeScale& first, const TimeScale& second) {
    const ExactRatio a(first.ticks_per_unit());
    const ExactRatio b(second.ticks_per_unit());
    const ExactRatio squares = exact_sum(pair.first.squares) / (a * a) +
                               exact_sum(pair.second.squares) / (b * b) -
                               2 * exact_sum(pair.products) / (a * b);
    return sample_mean(pair.first.count, exact_sum(pair.first.sum) / a - exact_sum(pair.second.sum) / b,
                       squares)
        .mean;
}

}  // namespace tokenrace::core
