#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// A plan or a run: a row for each machine of a shop, or for each transition of a net. `timed` gives the
/// delays and the scale of `firings`.
[[nodiscard]] Chart gantt_chart(std::string title, const Problem& problem, const Net& timed,
                                const Schedule& firings, std::vector<Rule> rules = {});

}  // namespace tokenrace::core
