#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// Adds the counts of the reachability graph, or the proof that it is unbounded. Past the limit it gives up.
void add_markings(const Problem& problem, Result& result);

/// The same for the timed graph.
void add_timed_states(const Problem& problem, Result& result);

/// Names with `separator` between them; "none" for no transition. A long list is cut short.
[[nodiscard]] std::string names_text(const Net& net, std::span<const TransitionId> transitions,
                                     std::string_view separator = ", ");
[[nodiscard]] Json names_json(const Net& net, std::span<const TransitionId> transitions);

}  // namespace tokenrace::core
