#pragma once

#include "engine/search/sequencing/tabu.hpp"

namespace tokenrace::core::sequencing {

/// Good arrangements that differ from each other, and new ones made between them.
class Population {
public:
    Population(const Operations& operations, std::size_t capacity)
        : operations_(&operations), capacity_(capacity) {}

    [[nodiscard]] std::size_t size() const { return members_.size(); }
    [[nodiscard]] std::size_t capacity() const { return capacity_; }

    /// Keeps it if it beats the members that it resembles or, when there are none, the worst.
    /// Returns whether it did.
    bool offer(const Arrangement& arrangement);

    /// A start for local search: a random arrangement, or with `blend`, one that keeps every order and
    /// mode that two members share.
    [[nodiscard]] Arrangement propose(bool blend, SearchRng& rng) const;

private:
    struct Member {
        Arrangement arrangement;
        std::vector<std::uint32_t> ranks;  // by operation: its place in the order of start times
        std::vector<std::uint32_t> turns;  // by operation: its place on its machine
    };

    [[nodiscard]] Arrangement at_random(SearchRng& rng) const;

    const Operations* operations_;
    std::size_t capacity_;
    std::vector<Member> members_;
};

}  // namespace tokenrace::core::sequencing
