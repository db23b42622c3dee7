#include "sim/laws.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/triangle_distribution.hpp>
#include <boost/random/weibull_distribution.hpp>
#include <cmath>

namespace tokenrace::core {
namespace {

/// Beyond this, the series behind Boost's incomplete gamma function are slow, and then fail.
constexpr double kLargestInvertedShape = 1e6;
/// Plain draws that are tried before the tail is inverted, which costs far more.
constexpr int kPlainDrawsTried = 8;

/// A standard normal variable, given that it is at least `least`, by inverting its tail.
double normal_beyond(double least, Stream& stream) {
    const double tail = std::erfc(least / M_SQRT2) * (1 - stream.uniform());
    return tail > 0 && tail < 2 ? std::max(least, M_SQRT2 * boost::math::erfc_inv(tail)) : least;
}

double gamma_beyond(double shape, double least, Stream& stream) {
    if (shape > kLargestInvertedShape) {
        // The cube root is then normal (Wilson and Hilferty, 1931), with an error of the order of 1 / shape.
        const double mean = 1 - 1 / (9 * shape);
        const double deviation = 1 / std::sqrt(9 * shape);
        const double z = normal_beyond((std::cbrt(least / shape) - mean) / deviation, stream);
        return shape * std::pow(mean + deviation * z, 3);
    }
    const double tail = boost::math::gamma_q(shape, least) * (1 - stream.uniform());
    return tail > 0 ? boost::math::gamma_q_inv(shape, tail) : least;
}

double triangular_beyond(double low, double mode, double high, double age, Stream& stream) {
    if (age >= high || low == high) return high;
    const double rising = (high - low) * (mode - low);
    const double falling = (high - low) * (high - mode);
    const double tail_at_age = age <= low    ? 1
                               : age <= mode ? 1 - (age - low) * (age - low) / rising
                                             : (high - age) * (high - age) / falling;
    const double tail = tail_at_age * (1 - stream.uniform());
    return tail <= (high - mode) / (high - low) ? high - std::sqrt(tail * falling)
                                                : low + std::sqrt((1 - tail) * rising);
}

double wait_beyond(const Timing& timing, double age, Stream& stream) {
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::exponential:
            return age + draw_wait(timing, stream);
        case Law::uniform:
            return b - stream.uniform() * std::max(0.0, b - std::max(a, age));
        case Law::triangular:
            return triangular_beyond(a, b, c, age, stream);
        case Law::normal:
            return b == 0 ? a : a + b * normal_beyond((age - a) / b, stream);
        case Law::lognormal:
            return std::exp(b == 0 ? a : a + b * normal_beyond((std::log(age) - a) / b, stream));
        case Law::gamma:
            return b * gamma_beyond(a, age / b, stream);
        case Law::erlang:
            return gamma_beyond(a, age * b, stream) / b;
        case Law::weibull:
            return b * std::pow(std::pow(age / b, a) - std::log1p(-stream.uniform()), 1 / a);
        default:
            return a;
    }
}

}  // namespace

double draw_wait(const Timing& timing, Stream& stream) {
    namespace random = boost::random;
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::exponential:
            return random::exponential_distribution<>(a)(stream);
        case Law::uniform:
            return a + (b - a) * stream.uniform();
        case Law::triangular:
            return a == c ? a : random::triangle_distribution<>(a, b, c)(stream);
        case Law::normal:
            for (;;) {  // the mean is not negative, so at least half of the draws are kept
                if (const double wait = random::normal_distribution<>(a, b)(stream); wait >= 0) return wait;
            }
        case Law::lognormal:
            return std::exp(random::normal_distribution<>(a, b)(stream));
        case Law::gamma:
            return random::gamma_distribution<>(a, b)(stream);
        case Law::erlang:
            return random::gamma_distribution<>(a, 1)(stream) / b;
        case Law::weibull:
            return random::weibull_distribution<>(a, b)(stream);
        default:
            return a;
    }
}

double draw_wait_beyond(const Timing& timing, double age, Stream& stream) {
    for (int i = 0; i < kPlainDrawsTried; ++i) {
        if (const double wait = draw_wait(timing, stream); wait >= age) return wait;
    }
    const double wait = wait_beyond(timing, age, stream);
    return std::isfinite(wait) ? std::max(age, wait) : age;  // the hazard overflows only far in the tail
}

Time draw_ticks(const Timing& timing, const TimeScale& scale, Stream& stream, Time age) {
    const double wait =
        age == 0 ? draw_wait(timing, stream) : draw_wait_beyond(timing, scale.units(age), stream);
    const double ticks = wait * scale.ticks_per_unit() + 0.5;
    return ticks < static_cast<double>(kNever) ? std::max({static_cast<Time>(ticks), age, Time{1}}) : kNever;
}

double unit_exponential(Stream& stream) {
    return boost::random::exponential_distribution<double>()(stream);
}

}  // namespace tokenrace::core
