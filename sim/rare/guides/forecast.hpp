// Importance for a deadline: the time at which a run is expected to end.
#pragma once

#include "sim/rare/particle.hpp"

namespace tokenrace::core {

/// The time still to go, in the model's unit. Threads call it at once.
using Forecast = std::function<double(Particle&)>;

/// The levels span from what `forecast` says in plain runs to past the deadline. `fineness` multiplies
/// the levels and the slices.
[[nodiscard]] SharedGuide forecast_guide(std::string name, Forecast forecast, const RareEvent& event,
                                         std::uint64_t seed, int fineness = 1);

/// Fits the time still to go to `Particle::remaining_work` by least squares. Unlikely events are forced in
/// the runs that it learns from, so that it knows what they cost. It learns the controller's ways with the
/// plant's.
[[nodiscard]] Forecast learned_forecast(const RareEvent& event, std::uint64_t seed);
[[nodiscard]] GuideMaker learned_forecast_guide(RareEvent event, int fineness);

}  // namespace tokenrace::core
