#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Finds transitions that can never fire again: one of their arcs fails, and nothing that can still fire
/// changes that place in the right direction. Sound, not complete. O(arcs).
class DeadTransitions {
public:
    /// Only `transitions` may fire.
    DeadTransitions(const Net& net, std::span<const TransitionId> transitions);

    /// A flag for each of `transitions`, set when it is dead. Valid until the next call.
    [[nodiscard]] std::span<const std::uint8_t> at(MarkingView marking);

    /// After `at`: whether a transition that is not dead adds tokens to `p`, or takes some.
    [[nodiscard]] bool may_rise(PlaceId p) const { return changed_[2 * p] != 0; }
    [[nodiscard]] bool may_fall(PlaceId p) const { return changed_[2 * p + 1] != 0; }

private:
    struct Condition {
        std::uint32_t index;  // into transitions_
        Tokens weight;
    };

    const Net* net_;
    std::vector<TransitionId> transitions_;
    FlatLists<Condition> conditions_;  // 2p: needs tokens in p; 2p + 1: inhibited by p
    std::vector<std::uint8_t> dead_, changed_;
    std::vector<std::uint32_t> failing_, revived_;
};

}  // namespace tokenrace::core
