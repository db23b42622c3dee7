#include "engine/markov/transient.hpp"

#include <fmt/format.h>

#include <numeric>
#include <optional>

#include "engine/support/interrupt.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// The uniform rate over the fastest state's. Every state then stays put now and then, with a probability
/// that loses no digits to cancellation.
constexpr double kUniformMargin = 1.125;
constexpr double kMostUniformWork = 4e10;
/// One dense multiplication in long double costs about as much as this many sparse ones.
constexpr double kDenseCost = 1.5;
constexpr std::int64_t kStepsBetweenChecks = 64;

/// The chain that takes a step at each event of a Poisson process.
class UniformChain {
public:
    explicit UniformChain(const SparseRows& rates) : inflow_(transposed(rates)), stay_(rates.size()) {
        for (Row row = 0; row < rates.size(); ++row) stay_[row] = rates.total(row);
        rate_ = kUniformMargin * std::ranges::max(stay_);
        for (double& value : inflow_.values) value /= rate_;
        for (double& stay : stay_) stay = 1 - stay / rate_;
        std::size_t longest = 0;
        for (Row row = 0; row < rates.size(); ++row)
            longest = std::max(longest, inflow_.columns_of(row).size());
        rounding_ = (std::min<double>(static_cast<double>(longest), kShortRow) + 24) * kRoundoff +
                    static_cast<double>(longest * std::numeric_limits<long double>::epsilon());
    }

    [[nodiscard]] double rate() const { return rate_; }
    /// The relative error that one step adds to any probability.
    [[nodiscard]] double rounding() const { return rounding_; }
    [[nodiscard]] double work() const {
        return static_cast<double>(inflow_.columns.size() + 4 * stay_.size() + 20);
    }
    [[nodiscard]] double inflow(Row row, const std::vector<double>& now) const {
        if (inflow_.columns_of(row).size() <= kShortRow) return inflow_.dot(row, now.data(), 0.0);
        return static_cast<double>(inflow_.dot<long double>(row, now.data(), 0));
    }
    void step(const std::vector<double>& now, std::vector<double>& next) const {
        throw_if_interrupted();
        for (Row row = 0; row < now.size(); ++row) {
            const double value = stay_[row] * now[row] + inflow(row, now);
            next[row] = value < kFlushed ? 0 : value;
        }
    }

    /// Below this a probability becomes 0, since the arithmetic of subnormal numbers is slow.
    static constexpr double kFlushed = 1e-300;

private:
    static constexpr std::size_t kShortRow = 32;

    SparseRows inflow_;
    std::vector<double> stay_;
    double rate_ = 0, rounding_ = 0;
};

/// The Poisson probabilities from `first` to `last`, scaled to add up to 1.
std::vector<double> poisson_weights(double mean, std::int64_t first, std::int64_t last) {
    std::vector<double> weights(last - first + 1, 0);
    const std::int64_t mode = std::clamp(static_cast<std::int64_t>(mean), first, last);
    weights[mode - first] = 1;
    for (std::int64_t k = mode; k > first; --k)
        weights[k - 1 - first] = weights[k - first] * (static_cast<double>(k) / mean);
    for (std::int64_t k = mode + 1; k <= last; ++k)
        weights[k - first] = weights[k - 1 - first] * (mean / static_cast<double>(k));
    const auto total = static_cast<double>(std::accumulate(weights.begin(), weights.end(), 0.0L));
    for (double& weight : weights) weight /= total;
    return weights;
}

/// If one step multiplies the probability of every state that has a way out by between `least` and `most`, so
/// does every later step. Once the two agree, the chain has settled, or only drains, and the remaining steps
/// have a closed form. The `done` steps must be too few to be the Poisson count.
std::optional<BoundedVector> extrapolate_steps(const SparseRows& rates, const UniformChain& uniform,
                                               const std::vector<double>& now,
                                               const std::vector<double>& next, double done, double mean,
                                               double tolerance) {
    double least = HUGE_VAL;
    double most = 0;
    for (Row row = 0; row < now.size(); ++row) {
        if (rates.columns_of(row).empty() || (now[row] == 0 && next[row] == 0)) continue;
        least = std::min(least, next[row] / now[row]);
        most = std::max(most, next[row] / now[row]);
    }
    if (most == 0) least = most = 1;
    if (!((most - least) * mean <= std::max(tolerance, 8 * uniform.rounding() * mean))) return std::nullopt;
    // The mean of ratio^(N - done) over the Poisson count N, and of the sum of the powers before that one.
    const auto exponent = [&](double ratio) { return mean * (ratio - 1) - done * std::log(ratio); };
    const auto series = [&](double ratio) {
        return ratio == 1 ? mean - done : std::expm1(exponent(ratio)) / (ratio - 1);
    };
    const double middle = (least + most) / 2;
    least *= 1 - uniform.rounding();
    most *= 1 + uniform.rounding();
    const double drift = (done + 8 + std::abs(exponent(least))) * uniform.rounding();
    BoundedVector result{now, now};
    for (Row row = 0; row < now.size(); ++row) {
        const auto at = [&](double ratio) {
            return rates.columns_of(row).empty() ? now[row] + uniform.inflow(row, now) * series(ratio)
                                                 : now[row] * std::exp(exponent(ratio));
        };
        const Bounded value{at(middle), at(least) * (1 - drift), at(most) * (1 + drift)};
        result.values[row] = value.value;
        result.errors[row] = value.error();
    }
    return result;
}

/// Nothing if it takes more than `most_work`.
std::optional<BoundedVector> by_steps(const MarkovChain& chain, const UniformChain& uniform, double mean,
                                      double tolerance, double neglect, double most_work) {
    // Chernoff's bound on the left tail, and Bernstein's on the right.
    const double tail = std::log(2 / neglect);
    const double first = std::max(std::floor(mean - std::sqrt(2 * mean * tail)), 0.0);
    const double last = std::ceil(mean + tail / 3 + std::sqrt(tail * tail / 9 + 2 * mean * tail));
    const double most_steps = most_work / uniform.work();
    std::vector<double> now = chain.start;
    now.resize(chain.rates.size(), 0);
    std::vector<double> next(now.size());
    const double missing = 2 * neglect + UniformChain::kFlushed * last * static_cast<double>(now.size());
    std::int64_t k = 0;
    for (; static_cast<double>(k) < first; ++k, std::swap(now, next)) {
        if (static_cast<double>(k) > most_steps) return std::nullopt;
        uniform.step(now, next);
        if (k % kStepsBetweenChecks != kStepsBetweenChecks - 1) continue;
        if (auto result =
                extrapolate_steps(chain.rates, uniform, now, next, static_cast<double>(k), mean, tolerance)) {
            result->missing = missing;
            return result;
        }
    }
    if (last > 2 * most_steps) return std::nullopt;
    BoundedVector result{std::vector<double>(now.size(), 0), {}, missing};
    for (const double weight : poisson_weights(mean, k, static_cast<std::int64_t>(last))) {
        if (weight<UniformChain::kFlushed&& static_cast<double>(k)> mean) break;
        for (Row row = 0; row < now.size(); ++row) result.values[row] += weight * now[row];
        uniform.step(now, next);
        std::swap(now, next);
        ++k;
    }
    result.errors = result.values;
    for (double& error : result.errors) error *= (last + 8) * (uniform.rounding() + 6 * kRoundoff);
    return result;
}

/// For a small, stiff chain: the matrix of a very short time, from its series, is squared again and again.
/// Every term is positive, and each squaring doubles the relative error.
BoundedVector by_squaring(const MarkovChain& chain, double rate, double mean) {
    using Dense = std::vector<long double>;
    constexpr long double kEpsilon = std::numeric_limits<long double>::epsilon();
    constexpr long double kTiny = UniformChain::kFlushed;
    const std::size_t size = chain.rates.size();
    const int squarings = std::max(static_cast<int>(std::ceil(std::log2(mean))), 0);
    const long double short_mean = std::ldexp(static_cast<long double>(mean), -squarings);
    Dense matrix(size * size, 0);
    Dense term(size);
    Dense next(size);
    int terms = 0;
    for (std::size_t from = 0; from < size; ++from) {
        std::ranges::fill(term, 0);
        term[from] = std::exp(-short_mean);
        for (terms = 1; std::ranges::max(term) > kTiny; ++terms, std::swap(term, next)) {
            std::ranges::fill(next, 0);
            for (Row row = 0; row < size; ++row) {
                matrix[from * size + row] += term[row];
                const long double share = term[row] * short_mean / terms;
                long double stay = 1;
                chain.rates.for_each(row, [&](Row to, long double value) {
                    next[to] += share * (value / rate);
                    stay -= value / rate;
                });
                next[row] += share * stay;
            }
        }
    }
    Dense columns(size * size);
    Dense product(size * size);
    for (int round = 0; round < squarings; ++round, std::swap(matrix, product)) {
        for (std::size_t i = 0; i < size * size; ++i) columns[i % size * size + i / size] = matrix[i];
        for (std::size_t i = 0; i < size * size; ++i) {
            if (i % size == 0) throw_if_interrupted();
            const long double* const row = &matrix[i / size * size];
            const long double sum = std::inner_product(row, row + size, &columns[i % size * size], 0.0L);
            product[i] = sum < kTiny ? 0 : sum;
        }
    }
    const double growth = std::ldexp(1.0, squarings);
    const auto states = static_cast<double>(size);
    const double entries = static_cast<double>(chain.rates.columns.size()) / states;
    const double error =
        std::expm1(growth * (states + terms * (entries + 16)) * static_cast<double>(kEpsilon));
    BoundedVector result{std::vector<double>(size, 0), {}, 4 * growth * states * UniformChain::kFlushed};
    for (std::size_t i = 0; i < chain.start.size() * size; ++i)
        result.values[i % size] += static_cast<double>(chain.start[i / size] * matrix[i]);
    result.errors = result.values;
    for (double& value : result.errors) value *= error + (states + 4) * kRoundoff;
    return result;
}

}  // namespace

BoundedVector distribution_at(const MarkovChain& chain, double time, double tolerance, double neglect) {
    const Row size = chain.rates.size();
    if (time == 0 || chain.rates.columns.empty()) {
        BoundedVector start{chain.start, std::vector<double>(size, 0)};
        start.values.resize(size, 0);
        return start;
    }
    const UniformChain uniform(chain.rates);
    const double mean = uniform.rate() * time;
    const double dense_work =
        kDenseCost * std::pow(size, 3) * std::log2(mean + 2) + 200 * size * uniform.work();
    if (mean < 0x1p52) {
        const bool can_square = dense_work < kMostUniformWork / 2;
        std::optional<BoundedVector> result =
            by_steps(chain, uniform, mean, tolerance, neglect,
                     can_square ? std::max(dense_work, 1e7) : kMostUniformWork);
        // Long double makes squaring the more precise when the steps are very many.
        if (result && (!can_square || mean * uniform.rounding() < 1e-7)) return *std::move(result);
        if (can_square) return by_squaring(chain, uniform.rate(), mean);
    }
    throw NoAnswer(
        fmt::format("following the chain of {} states to time {} takes about {:.1e} steps, which is too many",
                    size, time, mean));
}

}  // namespace tokenrace::core
