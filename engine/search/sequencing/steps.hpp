// The first half of recognising operations: what the arcs say, before any plan is looked at.
#pragma once

#include "engine/bounds/net_structure.hpp"

namespace tokenrace::core::sequencing {

inline constexpr PlaceId kNoMachinePlace = std::numeric_limits<PlaceId>::max();

/// One move, or a start and the finish that alone follows it.
struct WorkStep {
    TransitionId first = 0;
    TransitionId last = 0;
    PlaceId machine = kNoMachinePlace;
    std::vector<Arc> takes, gives;  ///< Apart from the machine.
    std::size_t group = 0;          ///< Steps that take and give the same are alternatives.
};

struct WorkSteps {
    std::vector<WorkStep> steps;
    std::vector<std::size_t> step_of;  ///< By transition.
    std::vector<std::vector<std::size_t>> groups;
    std::vector<bool> is_machine;  ///< By place.
};

[[nodiscard]] WorkSteps find_work_steps(const NetStructure& structure);

/// Whether every plan does each group's work equally often, and passes its tokens to the same group.
[[nodiscard]] bool has_fixed_flow(const NetStructure& structure, const WorkSteps& work);

}  // namespace tokenrace::core::sequencing
