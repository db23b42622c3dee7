#include "sim/rare/ageing.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/net/survival.hpp"

namespace tokenrace::core {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();

double normal_hazard(double z) {
    if (z > 30) return z + 1 / z;  // the tail underflows soon after
    return std::exp(-z * z / 2) * std::sqrt(2 / M_PI) / std::erfc(z / M_SQRT2);
}

double gamma_hazard(double shape, double x) {
    namespace policies = boost::math::policies;
    if (x <= 0) return shape < 1 ? kEndless : shape == 1 ? 1 : 0;
    const auto policy = policies::make_policy(policies::promote_double<false>());
    const double tail = boost::math::gamma_q(shape, x, policy);
    return tail > 1e-290 ? boost::math::gamma_p_derivative(shape, x, policy) / tail : 1 - (shape - 1) / x;
}

double triangular_hazard(double low, double mode, double high, double age) {
    if (age < low) return 0;
    if (age >= mode) return age < high ? 2 / (high - age) : kEndless;
    return 2 * (age - low) / ((high - low) * (mode - low) - (age - low) * (age - low));
}

}  // namespace

double hazard_rate(const Timing& timing, double age) {
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::uniform:
            return age < a ? 0 : age < b ? 1 / (b - age) : kEndless;
        case Law::triangular:
            return triangular_hazard(a, b, c, age);
        case Law::normal:
            return normal_hazard((age - a) / b) / b;
        case Law::lognormal:
            return age > 0 ? normal_hazard((std::log(age) - a) / b) / (b * age) : 0;
        case Law::gamma:
            return gamma_hazard(a, age / b) / b;
        case Law::erlang:
            return gamma_hazard(a, age * b) * b;
        case Law::weibull:
            return a / b * std::pow(age / b, a - 1);
        default:
            return a;
    }
}

MeanResidual::MeanResidual(const Timing& timing) : mean_(mean_of(timing)) {
    constexpr std::size_t kEntries = 192;
    constexpr double kFarthest = 60;  // in cumulative hazard
    if (has_fixed_length(timing) || !(mean_ > 0)) return;
    if (timing.law == Law::exponential || !std::isfinite(mean_)) {
        dispersion_ = 1;
        table_ = {mean_};
        return;
    }
    double low = 0, high = 64;
    for (int i = 0; i < 30; ++i) {
        const double middle = (low + high) / 2;
        (cumulative_hazard(timing, mean_ * std::expm1(middle)) < kFarthest ? low : high) = middle;
    }
    stride_ = std::max(low, 1e-9) / (kEntries - 1);
    table_.resize(kEntries);
    double later = mean_ * std::expm1(low), later_hazard = cumulative_hazard(timing, later), square = 0;
    table_.back() = std::min(1 / hazard_rate(timing, later), later);
    for (std::size_t i = kEntries - 1; i-- > 0;) {
        const double age = mean_ * std::expm1(stride_ * static_cast<double>(i));
        const double hazard = cumulative_hazard(timing, age), rise = later_hazard - hazard;
        const double within = (later - age) * (rise > 1e-9 ? -std::expm1(-rise) / rise : 1);
        table_[i] = within + std::exp(-rise) * table_[i + 1];
        square += std::exp(-hazard) * within * (age + later);
        later = age;
        later_hazard = hazard;
    }
    dispersion_ = std::max(square / (table_[0] * table_[0]) - 1, 0.0);
}

double MeanResidual::operator()(double age) const {
    if (table_.size() < 2) return table_.empty() ? std::max(mean_ - age, 0.0) : mean_;
    const double position = std::log1p(age / mean_) / stride_;
    if (position >= static_cast<double>(table_.size() - 1)) return table_.back();
    const auto i = static_cast<std::size_t>(position);
    return std::lerp(table_[i], table_[i + 1], position - static_cast<double>(i));
}

}  // namespace tokenrace::core
