#pragma once

#include <functional>

#include "engine/search/sequencing/time_windows.hpp"

namespace tokenrace::core::sequencing {

/// Decides, in instalments, whether some arrangement ends by a horizon. It branches on modes and on the
/// order of pairs, first where slack is least and contradictions were most frequent, and starts again at
/// growing intervals (after Grimes and Hebrard).
class Prover {
public:
    struct Outcome {
        std::optional<Arrangement> arrangement;
        bool is_refuted = false;
        std::uint64_t work = 0;
    };

    explicit Prover(const Operations& operations) : operations_(&operations), windows_(operations) {}

    /// The least makespan from `low` to `high` that narrowing alone does not refute.
    [[nodiscard]] Time bound_without_search(Time low, Time high, const std::function<bool()>& must_stop);

    /// Goes on where it stopped if the horizon is the same. Tries the choices of `guide` first.
    [[nodiscard]] Outcome advance(Time horizon, const Arrangement& guide, std::uint64_t work,
                                  const std::function<bool()>& must_stop);

private:
    /// `first` precedes `second`; or, when they are equal, it takes one of `modes`.
    struct Decision {
        OperationId first = 0, second = 0;
        std::uint64_t modes = 0;
        TimeWindows::Mark mark;
    };

    [[nodiscard]] std::optional<Decision> next_decision(const Arrangement& guide);
    [[nodiscard]] bool apply(const Decision& decision, bool negated);
    [[nodiscard]] Arrangement arrangement() const;

    const Operations* operations_;
    TimeWindows windows_;
    Time horizon_ = -1;
    bool is_consistent_ = false;
    std::vector<Decision> decisions_;  // those whose negation is still to try
    std::uint64_t failures_ = 0, restart_at_ = 0, scanned_ = 0;
    std::vector<std::uint32_t> guide_ranks_;
    std::vector<OperationId> settled_;
};

}  // namespace tokenrace::core::sequencing
