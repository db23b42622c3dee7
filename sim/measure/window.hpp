// Samplers that read a gauge over a part of each run.
#pragma once

#include "sim/measure/gauge.hpp"

namespace tokenrace::core {

/// Some of a plant's signals, under one seed.
struct Probe {
    GaugedPlant plant;
    std::vector<std::size_t> signals;
    std::uint64_t seed = 1;
    std::uint64_t max_firings = 0;  ///< In one run.
};

/// The part of a run that counts towards a long-run mean.
struct Window {
    Time warm_up = 0;
    Time length = 0;
};

/// Each run drops from one to two times the warm-up, at random, so that a plant that repeats itself is met in
/// every phase. A sample's `aside` is half of the first half's mean minus the second's. The outcome of a run
/// is `reached` if it was still going at the end, and `deadlock` if it had stopped.
[[nodiscard]] SamplerFactory long_run_samplers(Probe probe, Window window);

/// A signal with no value at an instant is averaged from this share of the time before it to as much after.
inline constexpr double kSpanAroundInstant = 0.05;

[[nodiscard]] SamplerFactory instant_samplers(Probe probe, Time at);

}  // namespace tokenrace::core
