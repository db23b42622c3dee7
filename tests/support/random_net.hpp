#pragma once

#include <cstdint>

#include "tokenrace/model.hpp"

namespace tokenrace::test {

struct RandomNetShape {
    int places = 5;
    int controllable = 6;
    int exponential = 2;
    int drawn = 0;
    int tokens = 4;
    bool conservative = true;  ///< Every firing keeps the number of tokens, so the net is bounded.
    bool side_arcs = true;     ///< Read and inhibitor arcs, server caps, weights and priorities.
    bool zero_delays = true;
    bool constraints = false;
    int constants = 0;  ///< The walk to the goal fires these too, and ignores when they are due.
};

/// TOKENRACE_TEST_SCALE multiplies the number of random cases, for a long run by hand.
[[nodiscard]] std::uint64_t scaled_cases(std::uint64_t usual);

/// The same model for the same seed. Delays are whole numbers up to 4. The goal, exact or a lower bound,
/// is taken from a walk of controllable firings, so the initial marking is legal.
[[nodiscard]] Model random_model(std::uint64_t seed, const RandomNetShape& shape = {});

}  // namespace tokenrace::test
