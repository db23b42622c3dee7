// The measures that `--method rare` answers.
#pragma once

#include "analysis/measure/part.hpp"
#include "sim/rare/particle.hpp"

namespace tokenrace::core {

/// `spec` on the case's shop, or else on `net`; under the case's controller and with the user's importance,
/// if any.
[[nodiscard]] RareEvent rare_event_in(const MeasuredCase& one, const std::shared_ptr<const Net>& net,
                                      const MeasureOptions& options, EventSpec spec);

/// Does the pilots. `event_of` gives the event of a case. Nothing if the method is another, or if it is
/// `automatic` and plain runs will do.
[[nodiscard]] std::optional<MeasurePart> rare_part(
    MeasuredCases cases, const MeasureOptions& options, const Measured& blank,
    const std::function<RareEvent(const MeasuredCase&)>& event_of);

}  // namespace tokenrace::core
