#include "engine/net/survival.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "engine/net/law.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

double upper_gamma_tail(double shape, double x) {
    namespace policies = boost::math::policies;
    return boost::math::gamma_q(shape, x, policies::make_policy(policies::promote_double<false>()));
}

double upper_normal_tail(double deviations) {
    return std::erfc(deviations / M_SQRT2) / 2;
}

double triangular_survival(double low, double mode, double high, double age) {
    if (age <= low) return 1;
    if (age >= high) return 0;
    return age <= mode ? 1 - (age - low) * (age - low) / ((high - low) * (mode - low))
                       : (high - age) * (high - age) / ((high - low) * (high - mode));
}

}  // namespace

void require_known_laws(const Net& net, std::string_view user) {
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) != Role::unknown) continue;
        throw InputError(fmt::format("{} needs the law of '{}', which is unknown", user, net.name(t)));
    }
}

bool has_fixed_length(const Timing& timing) {
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::delay:
        case Law::constant:
            return true;
        case Law::uniform:
            return a == b;
        case Law::triangular:
            return a == c;
        case Law::normal:
        case Law::lognormal:
            return b == 0;
        default:
            return false;
    }
}

double least_length(const Timing& timing) {
    if (has_fixed_length(timing)) return mean_of(timing);
    return timing.law == Law::uniform || timing.law == Law::triangular ? timing.parameters[0] : 0;
}

double greatest_length(const Timing& timing) {
    if (has_fixed_length(timing)) return mean_of(timing);
    if (timing.law == Law::uniform) return timing.parameters[1];
    return timing.law == Law::triangular ? timing.parameters[2] : std::numeric_limits<double>::infinity();
}

double cumulative_hazard(const Timing& timing, double age) {
    if (age <= 0) return 0;
    const auto [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::uniform:
            return -std::log(std::clamp((b - age) / (b - a), 0.0, 1.0));
        case Law::triangular:
            return -std::log(triangular_survival(a, b, c, age));
        case Law::normal:
            return -std::log(upper_normal_tail((age - a) / b) / upper_normal_tail(-a / b));
        case Law::lognormal:
            return -std::log(upper_normal_tail((std::log(age) - a) / b));
        case Law::gamma:
            return -std::log(upper_gamma_tail(a, age / b));
        case Law::erlang:
            return -std::log(upper_gamma_tail(a, age * b));
        case Law::weibull:
            return std::pow(age / b, a);
        default:
            return a * age;
    }
}

}  // namespace tokenrace::core
