// Structure trees: Algorithm 1, the appendix and Proposition 3 of Lefebvre and Basile (2021).
#pragma once

#include <string>
#include <vector>

#include "engine/bounds/net_structure.hpp"

namespace tokenrace::core {

struct TimeRange {
    Time least = 0;
    Time most = 0;
    friend bool operator==(const TimeRange&, const TimeRange&) = default;
};

struct TreeNode {
    enum class Kind : std::uint8_t { transition, sequence, choice, parallel };
    Kind kind = Kind::transition;
    TransitionId transition = kNoTransition;
    std::size_t first = 0;  ///< In a sequence, the part that runs first.
    std::size_t second = 0;
    TimeRange duration;  ///< Of one execution: the paper's d_inf and d_sup.
};

/// The leaves in the order of their transitions, then the other nodes as the appendix orders them. A node
/// follows its parts, so the root is last.
using StructureTree = std::vector<TreeNode>;

struct Reduction {
    StructureTree tree;  ///< Empty when the net is not structured.
    std::string fault;   ///< Why not.
};

/// Reduces the subnet of `transitions` and `places`, both ascending. The transitions that take from none of
/// the places are alternative ways in, and those that give to none are alternative ways out.
[[nodiscard]] Reduction reduce_to_tree(const NetStructure& structure,
                                       std::span<const TransitionId> transitions,
                                       std::span<const PlaceId> places);

/// Proposition 3, for the leaves' counts, which are by transition.
struct CountedNode {
    std::int64_t executions = 0;  ///< Whole ones: x.
    TimeRange partial;            ///< r_inf and r_sup.
    TimeRange total;              ///< Equation 2.
};

/// One for each node. The root's `total` holds the duration of the quickest order of those firings, if the
/// executions do not overlap and the firings start or end between two of them.
[[nodiscard]] std::vector<CountedNode> count_executions(const StructureTree& tree,
                                                        std::span<const std::int64_t> counts);

/// For each node, the least time from its end to the end of the execution.
[[nodiscard]] std::vector<Time> least_time_after(const StructureTree& tree);

}  // namespace tokenrace::core
