// Plain statistics of closed-loop runs.
#pragma once

#include <cmath>

#include "engine/control/mpc.hpp"
#include "engine/policy/optimal.hpp"
#include "sim/simulator.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {

struct RunSample {
    double reached = 0;  ///< Share of the runs.
    double mean = 0;     ///< Duration of those.
    double error = 0;    ///< Standard error of `mean`.
};

inline RunSample sample_runs(const Net& net, ControllerFactory controller, std::uint64_t runs,
                             Memory memory = Memory::keep) {
    std::vector<RunResult> results(runs);
    simulators_for(std::make_shared<const Net>(net), std::move(controller),
                   {.memory = memory, .max_firings = 2000})()
        ->run(0, results);
    std::erase_if(results, [](const RunResult& run) { return run.outcome != Outcome::reached; });
    const auto count = static_cast<double>(results.size());
    RunSample sample{count / static_cast<double>(runs)};
    for (const RunResult& run : results) sample.mean += net.scale().units(run.duration) / count;
    for (const RunResult& run : results)
        sample.error += std::pow(net.scale().units(run.duration) - sample.mean, 2);
    sample.error = std::sqrt(sample.error) / count;
    return sample;
}

inline ControllerFactory following(const Net& net, const OptimalPolicy& policy) {
    return [&net, policy] { return make_optimal_controller(net, policy, make_mpc_controller(net, {})); };
}

}  // namespace tokenrace::test
