// A Markovian net's chain, with its vanishing markings removed.
#pragma once

#include "engine/markov/tangible_steps.hpp"

namespace tokenrace::core {

class TangibleChain {
public:
    /// With an `arrival`, the first two states stand for every marking at which it is hit, and missed.
    static constexpr Row kHit = 0, kMissed = 1;

    /// `counted` are the immediate transitions whose firings are wanted. Throws NoAnswer past `max_states`.
    TangibleChain(const Net& net, const Arrival* arrival, std::span<const TransitionId> counted,
                  std::size_t max_states);

    [[nodiscard]] const MarkovChain& chain() const { return chain_; }
    /// The number of tangible markings.
    [[nodiscard]] std::size_t markings() const { return store_.size(); }
    void load(Row state, Marking& marking) const;
    /// The rate at which `counted[i]` fires in `state`, as `visit(i, rate)`; perhaps in several parts.
    template <class Visit>
    void for_each_immediate(Row state, Visit visit) const {
        if (counts_.size() == 0) return;
        for (const auto& [index, rate] : counts_[state - first_]) visit(index, rate);
    }

private:
    [[nodiscard]] Row state_of(ByteView marking, Arrival::Verdict verdict, StateId parent);
    void refuse_if_endless(StateId id);
    [[nodiscard]] bool can_repeat(std::vector<Marking> path);
    [[noreturn]] void refuse_size(MarkingView before, MarkingView after, std::string_view verb) const;

    const Net* net_;
    std::size_t max_states_;
    Row first_;
    TangibleSteps steps_;
    StateStore store_;
    std::vector<StateId> parents_;
    Packer packer_;
    MarkovChain chain_;
    FlatLists<std::pair<std::uint32_t, double>> counts_;
};

}  // namespace tokenrace::core
