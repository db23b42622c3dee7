#pragma once

#include "tests/analysis/measure/fixtures.hpp"

namespace tokenrace::test {

inline std::string rare_path(const std::string& name) {
    return source_path("scenarios/rare/" + name + ".toml");
}

inline Plant rare_plant(const std::string& name, const std::map<std::string, double>& parameters = {}) {
    return load({rare_path(name)}, {parameters});
}

inline Measurement rarely(const Plant& plant, MeasureOptions options,
                          const SimulationOptions& simulation = {.precision = 0.2},
                          const AnyController& controller = BuiltInController::automatic) {
    options.method = MeasureMethod::rare;
    return measure(plant, options, controller, simulation);
}

/// Within five standard deviations, of an interval that says something.
inline void check_rare(const Measurement& result, double right) {
    const Measured& found = result.measures.at(0);
    CAPTURE(found.estimate.value, found.estimate.half_width(), right);
    CHECK(found.method == MeasureMethod::rare);
    CHECK(found.estimate.half_width() <= 0.21 * found.estimate.value);
    CHECK(std::abs(found.estimate.value - right) <= 2.5 * found.estimate.half_width());
}

inline MeasureOptions reach_by(const std::string& event, std::optional<double> by) {
    return {.measures = {{MeasureKind::reach, event}}, .by = by};
}

inline MeasureOptions reach_before(const std::string& event, const std::string& end) {
    return {.measures = {{MeasureKind::reach, event}}, .before = end};
}

inline MeasureOptions late_at(double deadline) {
    return {{{MeasureKind::late, fmt::format("{}", deadline)}}};
}

inline MeasureOptions share_of(const std::string& condition) {
    return {{{MeasureKind::mean, condition}}};
}

/// P(least <= N < end) for a Poisson count N.
inline double poisson_mass(double mean, int least, int end) {
    double sum = 0;
    for (int k = least; k < end; ++k) sum += std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
    return sum;
}

}  // namespace tokenrace::test
