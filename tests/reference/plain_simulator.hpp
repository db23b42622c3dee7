// A run by the rules of docs/semantics.md, with a clock for each unit of degree and the standard library's
// random numbers. Shares no code with the simulators.
#pragma once

#include <functional>
#include <optional>
#include <random>
#include <string>

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {

struct PlainRun {
    std::string outcome;  ///< reached, violated, stuck or cut_off.
    double duration = 0;
    int firings = 0;
    bool deviated = false;
};

/// Names an enabled controllable transition, or nothing to wait.
using PlainPolicy = std::function<std::optional<TransitionId>(const PlainState&)>;

/// An empty `policy` is the race. Knows the exponential, constant, uniform and Weibull laws.
[[nodiscard]] PlainRun plain_run(const Model& model, const PlainPolicy& policy, bool restart, int max_firings,
                                 std::mt19937_64& engine);

}  // namespace tokenrace::test
