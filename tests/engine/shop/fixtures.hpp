// What the tests of shops share.
#pragma once

#include "engine/shop/layout.hpp"
#include "io/formats/load.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {

inline std::string shop_path(const std::string& file) {
    return source_path("scenarios/shops/" + file);
}

/// The JSON of a command on a model given as text.
inline Json json_for(const std::string& command, const std::string& text, const Options& options = {}) {
    const TemporaryFolder folder;
    return call(command, folder.write("model", text), options).json;
}

inline double planned_makespan(const std::string& text) {
    const Json json = json_for("plan", text);
    REQUIRE(json.at("optimal") == true);
    return json.at("makespan");
}

/// Every run reached the goal, and the mean is within five standard errors of `expected`.
inline void check_simulated_mean(const Json& json, double expected) {
    const double runs = json.at("runs");
    REQUIRE(json.at("outcomes").at("reached") == json.at("runs"));
    const Json& duration = json.at("duration");
    CHECK(duration.at("mean").get<double>() ==
          Approx(expected).epsilon(1e-7).margin(5 * duration.at("std").get<double>() / std::sqrt(runs)));
}

}  // namespace tokenrace::test
