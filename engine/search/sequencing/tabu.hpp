#pragma once

#include <functional>
#include <random>

#include "engine/search/sequencing/operations.hpp"

namespace tokenrace::core::sequencing {

/// Seeded, and the same on every platform.
class SearchRng {
public:
    explicit SearchRng(std::uint64_t seed) : engine_(seed) {}
    [[nodiscard]] std::uint32_t below(std::size_t count) {
        return static_cast<std::uint32_t>(((engine_() >> 32) * count) >> 32);
    }

private:
    std::mt19937_64 engine_;
};

struct TabuLimits {
    std::uint64_t patience = 0;  ///< Moves without a new best.
    std::uint64_t work = 0;      ///< Moves in all.
    Time good_enough = 0;
    std::function<bool()> must_stop;
};

/// Tabu search from `arrangement`, which becomes the best one met. Returns the number of moves.
///
/// A move takes an operation of a critical path to an end of its block, or from an end into the block (the
/// N7 neighbourhood of Zhang, Li, Guan and Rao), or to the best place on another machine (after Mastrolilli
/// and Gambardella). Moves are judged by the longest path through what they change.
std::uint64_t tabu_search(const Operations& operations, Arrangement& arrangement, const TabuLimits& limits,
                          SearchRng& rng);

}  // namespace tokenrace::core::sequencing
