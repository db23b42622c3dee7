#pragma once

#include <fmt/format.h>

#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/tokenrace.hpp"

namespace tokenrace::test {

using MeasureKind = Measure::Kind;

inline std::string measured_path(const std::string& name) {
    return source_path("scenarios/measures/" + name + ".toml");
}

inline Plant measured_plant(const std::string& name, const std::map<std::string, double>& parameters = {}) {
    return load({measured_path(name)}, {parameters});
}

inline Plant plant_from(const std::string& text, const std::map<std::string, double>& parameters = {}) {
    const TemporaryFolder folder;
    return load({folder.write("plant.toml", text)}, {parameters});
}

inline Measurement simulated(const Plant& plant, MeasureOptions options, double precision = 0.02,
                             std::uint64_t seed = 1) {
    options.method = MeasureMethod::simulate;
    return measure(plant, options, BuiltInController::automatic, {.seed = seed, .precision = precision});
}

/// Within five standard deviations.
inline void check_near(const Interval& found, double right) {
    CAPTURE(found.value, found.low, found.high, right);
    CHECK(std::abs(found.value - right) <= 2.5 * found.half_width() + 1e-12);
}

inline std::string warnings_in(const Measurement& result) {
    return fmt::format("{}", fmt::join(result.warnings, "\n"));
}

}  // namespace tokenrace::test
