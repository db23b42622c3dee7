// Which alternatives a sequence takes.
#pragma once

#include "engine/scheduling/move_rng.hpp"
#include "engine/scheduling/workload.hpp"

namespace tokenrace::core::scheduling {

/// Makes the ways of an execution's steps agree with `sequence.options`. A step that comes into use gets a
/// random way.
void apply_options(const Workload& work, std::uint32_t execution, Sequence& sequence, MoveRng& rng);

/// The executions one after another, each by the alternatives that keep the stations' loads most even.
/// `noise`, from 0 to 1, blurs the loads.
[[nodiscard]] Sequence serial_sequence(const Workload& work, double noise, MoveRng& rng);

/// Keeps the executions one after another, and gives the steps of each a random order that its route allows.
void shuffle_branches(const Workload& work, Sequence& sequence, MoveRng& rng);

}  // namespace tokenrace::core::scheduling
