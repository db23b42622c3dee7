// Supervision by place invariants (Giua, DiCesare and Silva 1992; Yamalidou, Moody, Lemmon and Antsaklis
// 1996).
#pragma once

#include <string>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

struct Monitor {
    PlaceId place = 0;
    std::string asked;     ///< The constraint, as an upper bound.
    std::string enforced;  ///< Stricter than `asked` where an uncontrollable transition could break that.
};

/// Replaces each constraint of the checked `model` by a place that holds its slack; an equality, by two. No
/// monitor is an input of an uncontrollable transition. Throws NoAnswer when there is no such monitor.
std::vector<Monitor> add_monitors(Model& model);

}  // namespace tokenrace::core
