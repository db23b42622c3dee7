// A condition on the marking, taken apart into comparisons.
#pragma once

#include <optional>

#include "engine/net/quantities.hpp"

namespace tokenrace::core {

/// It has no negation.
struct Condition {
    /// The last four compare `gap` with 0.
    enum class Kind : std::uint8_t { all, any, below, at_most, equal, unequal };

    Kind kind = Kind::all;
    std::vector<Condition> parts;
    Expression gap;

    [[nodiscard]] bool is_comparison() const { return kind > Kind::any; }
};

/// That `expression` is not 0.
[[nodiscard]] Condition condition_of(const Expression& expression);

/// That of the target, or of the goal. Nothing when the goal is a deadlock.
[[nodiscard]] std::optional<Condition> condition_of(const Net& net, const Arrival& arrival);

/// Whether the net's invariants and state equation show that no marking satisfies it.
[[nodiscard]] bool is_ruled_out(const Net& net, const Condition& condition);

/// By place: whether it only counts, and neither `arrival` nor the net's ends read it. Such places would make
/// the markings endless.
[[nodiscard]] std::vector<bool> unread_counters(const Net& net, const Arrival& arrival);

/// The moves, and the uncontrollable transitions.
[[nodiscard]] std::vector<TransitionId> firing_transitions(const Net& net);

}  // namespace tokenrace::core
