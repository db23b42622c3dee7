#include "engine/net/law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tokenrace::core {
namespace {

constexpr std::array<LawForm, 10> kLawForms{{
    {Law::exponential, "exponential", 1, "exponential(rate)"},
    {Law::constant, "constant", 1, "constant(d)"},
    {Law::uniform, "uniform", 2, "uniform(a, b)"},
    {Law::triangular, "triangular", 3, "triangular(a, mode, b)"},
    {Law::normal, "normal", 2, "normal(mean, sd)"},
    {Law::lognormal, "lognormal", 2, "lognormal(mu, sigma)"},
    {Law::gamma, "gamma", 2, "gamma(shape, scale)"},
    {Law::erlang, "erlang", 2, "erlang(stages, rate)"},
    {Law::weibull, "weibull", 2, "weibull(shape, scale)"},
    {Law::unknown, "unknown", 0, "unknown"},
}};

/// Mean of a normal variable, given that it is not negative.
double truncated_normal_mean(double mean, double deviation) {
    if (deviation == 0) return mean;
    const double z = mean / deviation;
    const double density = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
    return mean + deviation * density / (std::erfc(-z / std::numbers::sqrt2) / 2);
}

/// The condition that the parameters of a drawn law break, or "".
std::string_view broken_condition(const Timing& timing) {
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::constant:
            return a >= 0 ? "" : "d >= 0";
        case Law::uniform:
            return 0 <= a && a <= b ? "" : "0 <= a <= b";
        case Law::triangular:
            return 0 <= a && a <= b && b <= c ? "" : "0 <= a <= mode <= b";
        case Law::normal:
            return a >= 0 && b >= 0 ? "" : "mean >= 0 and sd >= 0";
        case Law::lognormal:
            return b >= 0 ? "" : "sigma >= 0";
        case Law::gamma:
        case Law::weibull:
            return a > 0 && b > 0 ? "" : "shape > 0 and scale > 0";
        case Law::erlang:
            return a >= 1 && a == std::floor(a) && b > 0 ? "" : "a whole number of stages and rate > 0";
        default:
            return "";
    }
}

}  // namespace

std::span<const LawForm> law_forms() {
    return kLawForms;
}

std::string describe(const Timing& timing) {
    if (timing.law == Law::delay) return fmt::format("delay({})", timing.parameters[0]);
    const LawForm& form = *std::ranges::find(kLawForms, timing.law, &LawForm::law);
    if (form.arity == 0) return std::string(form.name);
    return fmt::format("{}({})", form.name, fmt::join(std::span(timing.parameters).first(form.arity), ", "));
}

std::optional<std::string> timing_fault(const Timing& timing) {
    const double first = timing.parameters[0];
    if (!std::ranges::all_of(timing.parameters, [](double value) { return std::isfinite(value); })) {
        return fmt::format("the timing {}, which is not finite", describe(timing));
    }
    if (timing.law == Law::delay && first < 0) return fmt::format("a negative delay ({})", first);
    if (timing.law == Law::exponential && first < 0) return fmt::format("a negative rate ({})", first);
    if (const std::string_view condition = broken_condition(timing); !condition.empty()) {
        return fmt::format("the law {}, which needs {}", describe(timing), condition);
    }
    if (timing.law != Law::exponential && !std::isfinite(mean_of(timing))) {
        return fmt::format("the law {}, whose mean is too large", describe(timing));
    }
    return std::nullopt;
}

double mean_of(const Timing& timing) {
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::delay:
        case Law::constant:
            return a;
        case Law::exponential:
            return a == 0 ? std::numeric_limits<double>::infinity() : 1 / a;
        case Law::uniform:
            return (a + b) / 2;
        case Law::triangular:
            return (a + b + c) / 3;
        case Law::normal:
            return truncated_normal_mean(a, b);
        case Law::lognormal:
            return std::exp(a + b * b / 2);
        case Law::gamma:
            return a * b;
        case Law::erlang:
            return a / b;
        case Law::weibull:
            return b * std::tgamma(1 + 1 / a);
        case Law::unknown:
            break;
    }
    return 0;
}

}  // namespace tokenrace::core
