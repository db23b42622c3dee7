// A net seen as operations that compete for machines: the disjunctive graph of scheduling theory.
#pragma once

#include <optional>

#include "engine/search/search_space.hpp"

namespace tokenrace::core::sequencing {

using OperationId = std::uint32_t;
using MachineId = std::uint32_t;

/// Operations are numbered so that each follows those before it.
struct Operations {
    /// One way to do an operation. One that needs no machine has one to itself.
    struct Mode {
        MachineId machine = 0;
        Time duration = 0;
        TransitionId start = kNoTransition;  ///< None when one firing does it all.
        TransitionId finish = 0;
        Time start_delay = 0;
    };

    FlatLists<Mode> modes;
    FlatLists<OperationId> before, after;
    std::vector<Time> ready;  ///< By machine.
    Time quantum = 1;         ///< Divides every time.
    /// Every plan of the net arranges these operations, so a bound for them holds for the net.
    bool is_exact = false;
    bool has_repeats = false;  ///< Some are firings of the same transition.

    [[nodiscard]] OperationId size() const { return static_cast<OperationId>(modes.size()); }
};

/// A mode for each operation, and the order of work on each machine.
struct Arrangement {
    std::vector<OperationId> order;    ///< Each after those before it, in its job and on its machine.
    std::vector<std::uint32_t> modes;  ///< By operation.
    Time makespan = kNever;
};

struct RecognisedOperations {
    Operations operations;
    Arrangement arrangement;  ///< The plan's; its makespan is not set.
};

/// The operations that `plan` carries out. A machine is a unit of a place that is taken and given back by
/// one firing, or by a start and its finish. Tokens in all other places keep the ways that they take in the
/// plan. Nothing when that leaves no freedom, or there are too many operations.
[[nodiscard]] std::optional<RecognisedOperations> recognise_operations(const SearchSpace& space,
                                                                       const Schedule& plan);

/// The firings that carry out `arrangement`, in order.
[[nodiscard]] std::vector<TransitionId> firing_order(const Operations& operations,
                                                     const Arrangement& arrangement);

/// When each operation starts, if none waits without need.
[[nodiscard]] std::vector<Time> start_times(const Operations& operations, const Arrangement& arrangement);

}  // namespace tokenrace::core::sequencing
