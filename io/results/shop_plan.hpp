// A plan in a shop's words.
#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

/// The keys that a plan of a shop has in either form, and its tables.
void describe_shop_schedule(const Problem& problem, const Plan& plan, Answer& answer);

/// All of a plan that was found for a shop alone.
void describe_shop_plan(const Problem& problem, const Settings& settings, const Plan& plan, Answer& answer);

}  // namespace tokenrace::core
