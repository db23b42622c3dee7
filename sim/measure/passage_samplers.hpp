// Samplers that wait for an event.
#pragma once

#include "engine/net/quantities.hpp"
#include "sim/measure/samples.hpp"
#include "sim/run.hpp"

namespace tokenrace::core {

struct Passage {
    std::shared_ptr<const Net> net;
    ControllerFactory controller;  ///< Empty for the race.
    RunOptions options;            ///< A hit after `max_time` is none.
    Arrival arrival;
};

/// The amount is 1 for a hit. The `aside` is 1 for a run that was cut off before it was decided.
[[nodiscard]] SamplerFactory hit_samplers(Passage passage);

/// The amount is the time of the hit. A run without one throws NoAnswer, in which `event` is the subject.
[[nodiscard]] SamplerFactory hit_time_samplers(Passage passage, std::string event);

/// The sample of either kind, for a run that has come to `verdict`: with an `event`, the time.
[[nodiscard]] Sample passage_sample(Arrival::Verdict verdict, const Run& run,
                                    const std::optional<std::string>& event);

/// As `hit_samplers`, where a hit is a run of `simulators` that has not reached its goal by `deadline`.
[[nodiscard]] SamplerFactory lateness_samplers(SimulatorFactory simulators, Time deadline);

}  // namespace tokenrace::core
