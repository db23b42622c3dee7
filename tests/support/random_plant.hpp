// Seeded nets of the shapes that the bounds and the sequencer look for.
#pragma once

#include <cstdint>

#include "tokenrace/model.hpp"

namespace tokenrace::test {

struct PlantShape {
    int jobs = 2;
    int operations = 3;  ///< In each job.
    int machines = 2;
    int executions = 1;  ///< At most.
    bool lots = true;    ///< Each job has a lot size; otherwise some have.
    int largest_lot = 1;
    bool branches = true;   ///< Choices and parallelisms.
    bool flexible = false;  ///< Some operations have two machines to choose from.
    bool oddities = false;  ///< Pools, operations on two machines, server caps, shared and spare stock.
};

/// Structured jobs. An operation is a self-loop on its machine, or a start and a finish.
[[nodiscard]] Model random_plant(std::uint64_t seed, const PlantShape& shape);

}  // namespace tokenrace::test
