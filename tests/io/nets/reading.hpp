// Reading small files from text.
#pragma once

#include <fmt/format.h>

#include "io/formats/load.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {

using Arcs = std::vector<Arc>;

inline LoadedModel load_text(const std::string& bytes, const Parameters& overrides = {}) {
    return read_model(decode_source("f", bytes), overrides);
}

/// The message with which the file is refused.
inline std::string refusal_of(const std::string& bytes, const Parameters& overrides = {}) {
    try {
        load_text(bytes, overrides);
    } catch (const InputError& error) {
        return error.what();
    }
    return "accepted";
}

inline std::string warnings_of(const LoadedModel& loaded) {
    return fmt::format("{}", fmt::join(loaded.warnings, "\n"));
}

inline Answer call_on_text(const std::string& command, const std::string& bytes,
                           const Options& options = {}) {
    const TemporaryFolder folder;
    return call(command, folder.write("f", bytes), options);
}

/// Simulates under `race`, and requires the mean duration to lie within five standard errors of `mean`.
inline void check_race_mean(const std::string& bytes, double mean, Options options = {}) {
    constexpr int kRuns = 20'000;
    options.insert(options.end(),
                   {{"controller", "race"}, {"runs", std::to_string(kRuns)}, {"threads", "1"}});
    const Json json = call_on_text("simulate", bytes, options).json;
    REQUIRE(json.at("outcomes").at("reached").get<int>() == kRuns);
    const double error = json.at("duration").at("std").get<double>() / std::sqrt(kRuns);
    CHECK(json.at("duration").at("mean").get<double>() == Approx(mean).margin(5 * error));
}

inline std::string repeated(std::string_view text, std::size_t count) {
    std::string result;
    for (std::size_t i = 0; i < count; ++i) result += text;
    return result;
}

}  // namespace tokenrace::test
