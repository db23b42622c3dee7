#include "engine/net/time_scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr double kRoundingNoise = 1e-14;  // relative; what arithmetic on decimals leaves behind
constexpr double kMostExactSteps = 0x1p42;
constexpr double kWidestSpan = 0x1p40;

bool nearly_whole(double value) {
    return std::abs(value - std::round(value)) <= kRoundingNoise * value;
}

/// Denominator of `value` as a fraction with a small one or as a decimal; 0 when it is neither.
std::int64_t denominator_of(double value) {
    double rest = value;
    double before = 0;
    for (double current = 1; current <= 1e5;) {  // denominators of the continued fraction's convergents
        if (nearly_whole(value * current)) return static_cast<std::int64_t>(current);
        rest = 1 / (rest - std::floor(rest));
        before = std::exchange(current, std::floor(rest) * current + before);
    }
    for (std::int64_t power = 1'000'000; power <= 1'000'000'000'000'000; power *= 10) {
        const double scaled = value * static_cast<double>(power);
        if (scaled < 1e12 && nearly_whole(scaled)) return power;
    }
    return 0;
}

/// Extends `common` by the denominators of `values`, simplest first, while it stays at most `most`.
std::int64_t extend_denominator(std::int64_t common, std::span<const double> values, double most) {
    std::vector<std::int64_t> denominators;
    for (const double value : values) {
        if (value > 0 && std::isfinite(value)) denominators.push_back(denominator_of(value));
    }
    std::ranges::sort(denominators);
    for (const std::int64_t denominator : denominators) {
        if (denominator == 0) continue;
        const std::int64_t factor = denominator / std::gcd(common, denominator);
        if (static_cast<double>(common) * static_cast<double>(factor) <= most) common *= factor;
    }
    return common;
}

struct PositiveRange {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;

    void cover(std::span<const double> values) {
        for (const double value : values) {
            if (value <= 0 || !std::isfinite(value)) continue;
            least = std::min(least, value);
            most = std::max(most, value);
        }
    }
};

}  // namespace

TimeScale::TimeScale(std::span<const double> fixed, std::span<const double> means) {
    PositiveRange delays;
    delays.cover(fixed);
    if (delays.most > delays.least * kWidestSpan) {
        throw InputError(fmt::format("the delays {} and {} differ by more than the limit, a factor of 2^40",
                                     delays.least, delays.most));
    }
    PositiveRange all = delays;
    all.cover(means);
    if (all.most == 0) return;
    if (all.least < 1e-100 || delays.most > 1e100) {
        throw InputError("delays and mean waits must lie within the limits 1e-100 and 1e100");
    }

    // The shortest time gets 2^28 ticks. It yields down to 2^14 to leave room for sums of the longest.
    double wanted = std::clamp(0x1p46 / all.most, 0x1p14 / all.least, 0x1p28 / all.least);
    if (delays.most > 0) wanted = std::min(wanted, 0x1p49 / delays.most);

    const double longest = delays.most > 0 ? delays.most : all.least;
    std::int64_t common = extend_denominator(1, fixed, std::min(kMostExactSteps / longest, 1e15));
    common = extend_denominator(common, means, std::min(wanted, 1e15));
    denominator_ = static_cast<double>(common);
    int doublings = static_cast<int>(std::ceil(std::log2(wanted / denominator_)));
    if (longest * denominator_ <= kMostExactSteps) doublings = std::max(doublings, 0);
    ticks_per_unit_ = std::ldexp(denominator_, doublings);
}

Time TimeScale::ticks(double units) const {
    double steps = units * denominator_;
    if (nearly_whole(steps)) steps = std::round(steps);
    const double exact = steps * (ticks_per_unit_ / denominator_);
    return exact < static_cast<double>(kNever) ? std::llround(exact) : kNever;
}

}  // namespace tokenrace::core
