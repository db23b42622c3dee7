// The size, the state space and the structure of a plant.
#pragma once

#include <array>

#include "tokenrace/load.hpp"
#include "tokenrace/options.hpp"
#include "tokenrace/sheets.hpp"

namespace tokenrace {

struct InspectOptions {
    Scenario scenario = Scenario::nominal;
    bool timed = false;                   ///< Count the timed states too.
    bool structure_only = false;          ///< Explore no state space.
    std::optional<std::string> sequence;  ///< Transitions whose duration the structure trees should bound.
    std::optional<std::uint64_t> max_states;
    Listener listener;
};

/// A job inside a net, with its structure tree as in Lefebvre and Basile (2021).
struct JobStructure {
    using Range = std::array<double, 2>;  ///< The least and the most.
    struct Node {
        enum class Kind { transition, sequence, choice, parallel };
        Kind kind = Kind::transition;
        TransitionId transition = 0;        ///< Of a leaf.
        std::size_t first = 0, second = 0;  ///< The parts of any other.
        Range duration{};                   ///< Of one execution.
        std::int64_t executions = 0;        ///< In `InspectOptions::sequence`.
    };

    std::vector<TransitionId> transitions, ways_in;
    std::optional<Tokens> lot_size;
    std::vector<Node> tree;  ///< The root is last. Empty when the job is not structured, for `fault`.
    std::string fault;
    std::optional<Range> sequence_duration;
};

/// The work that a shop has open at time 0, against its hours. Times are in its unit.
struct ShopLoad {
    /// Times are summed over the units. Alternatives share their work evenly, and every set-up is counted.
    struct Resource {
        std::string name;
        Tokens count = 1;
        double operations = 0;
        double work = 0, setup = 0;      ///< Means, without failures.
        double availability = 1;         ///< MTBF / (MTBF + MTTR)
        std::optional<double> capacity;  ///< Time on shift until `horizon`, times the availability.
        /// When it would be through if it never waited for a part. Infinite if it never is.
        double through = 0;
    };
    std::uint64_t orders = 0;       ///< That have open work. Endless ones are left out of all the figures.
    std::optional<double> horizon;  ///< The last of their due dates, if that is after time 0.
    std::vector<Resource> resources;
};

struct Inspection {
    struct Graph {
        std::uint64_t states = 0, edges = 0;
    };
    struct Classes {
        std::uint64_t legal = 0, dangerous = 0, forbidden = 0;
        bool initial_is_legal = false;
    };
    /// The proof that a net is unbounded: `place` grows each time that `firings` are repeated.
    struct Growth {
        PlaceId place = 0;
        std::vector<TransitionId> firings;
    };
    struct RobustSets {
        std::vector<TransitionId> guarded, strict;
        std::string missing;  ///< When not empty, why there is no `guarded` set.
    };

    std::uint64_t places = 0, transitions = 0, arcs = 0;
    std::vector<TransitionId> uncontrollable;
    bool has_priorities = false;
    std::optional<Graph> markings, timed_states;  ///< Set when they were explored to the end.
    std::uint64_t deadlocks = 0;
    std::optional<Classes> classes;
    std::optional<Growth> growth;
    bool timed_is_unbounded = false;
    std::optional<std::vector<TransitionId>> deadlock_path;
    std::optional<RobustSets> robust;
    std::optional<double> sequence_duration;
    std::vector<JobStructure> jobs;
    std::vector<PlaceId> stocks, counters, lots, resources;  ///< The places that belong to no job.
    /// On the makespan: path, tree and load. Infinite when the goal is out of reach.
    std::optional<std::array<double, 3>> bounds;
    std::vector<std::string> warnings;
    std::string error;  ///< The limit that ended a search, if one did.
    std::optional<ShopLoad> shop;
    std::vector<TableReading> tables;  ///< For a shop in sheets.
    bool has_net = true;  ///< False for a shop that a net cannot hold. Only `shop`, `tables` and `warnings`
                          ///< are then set.
};

[[nodiscard, gnu::visibility("default")]] Inspection inspect(const Plant& plant,
                                                             const InspectOptions& options = {});

}  // namespace tokenrace
