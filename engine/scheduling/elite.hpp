#pragma once

#include "engine/scheduling/annealing.hpp"

namespace tokenrace::core::scheduling {

/// Good plans that differ from each other, and starts for new searches between them.
class Elite {
public:
    Elite(const Workload& work, std::size_t capacity) : work_(&work), capacity_(capacity) {}

    [[nodiscard]] std::size_t capacity() const { return capacity_; }
    /// Keeps it if it beats the members that it resembles or, when there are none, the worst.
    void offer(const Candidate& candidate);

    /// Takes each execution's times and ways from one of two members, or times between theirs. Until enough
    /// plans have been offered, it moves the executions of `fallback` at random instead.
    [[nodiscard]] Sequence propose(const Sequence& fallback, MoveRng& rng) const;

private:
    struct Member {
        Candidate plan;
        std::vector<double> ranks;  // by step: its place in the order of the starts
    };

    [[nodiscard]] Sequence in_order_of(Sequence sequence, std::vector<double> ranks) const;

    const Workload* work_;
    std::size_t capacity_, offered_ = 0;
    std::vector<Member> members_;
};

}  // namespace tokenrace::core::scheduling
