// The resources that a net's invariants reveal, and the mix of them that limits its throughput.
#pragma once

#include <vector>

#include "engine/bounds/net_structure.hpp"

namespace tokenrace::core {

/// Each clock that runs out holds `share` of the `units` for its whole delay, and no other clock holds them.
struct Resource {
    struct User {
        TransitionId move;
        std::int64_t share;
    };
    std::int64_t units = 1;
    std::vector<User> users;
};

/// One for each capacity and each cap on servers that a timed move needs. Those of fewest units come first.
[[nodiscard]] std::vector<Resource> find_resources(const NetStructure& structure);

/// Any weights give a sound bound; these are the dual of the linear program that spreads the work best.
struct Bottleneck {
    std::vector<std::int64_t> weights;  ///< By resource. Empty when the program has no optimum.
    double time = 0;                    ///< The program's value, in ticks.
};

[[nodiscard]] Bottleneck find_bottleneck(const NetStructure& structure, std::span<const Resource> resources);

}  // namespace tokenrace::core
