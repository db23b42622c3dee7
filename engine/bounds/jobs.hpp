// The jobs inside a whole manufacturing net.
#pragma once

#include <optional>

#include "engine/bounds/structure_tree.hpp"

namespace tokenrace::core {

enum class PlacePurpose : std::uint8_t {
    unused,
    job,
    stock,     ///< Only taken from: executions to do.
    counter,   ///< Only given to.
    lot,       ///< Taken as one job starts, and given back as it ends.
    resource,  ///< Any other place that starts or must end marked. A monitor is one too.
};

struct NetJob {
    std::vector<TransitionId> transitions;  ///< Ascending, as are the other lists.
    std::vector<PlaceId> places;
    std::vector<TransitionId> ways_in, ways_out;
    std::optional<PlaceId> lot;  ///< The one with the fewest tokens.
    Reduction structure;
};

struct NetJobs {
    std::vector<NetJob> jobs;        ///< In the order of their first transitions.
    std::vector<PlacePurpose> uses;  ///< By place.
};

/// The groups of moves that stay connected when every place but the jobs' own is set aside.
[[nodiscard]] NetJobs find_jobs(const NetStructure& structure);

}  // namespace tokenrace::core
