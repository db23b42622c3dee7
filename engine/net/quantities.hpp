// What can be measured on a net, whatever the method.
#pragma once

#include <optional>

#include "engine/expression/expression.hpp"
#include "engine/net/net.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

/// The value of `expression` at `marking`. Throws InputError, in which `owner` comes first, unless it is
/// finite.
[[nodiscard]] double finite_value(const Expression& expression, std::string_view owner, const Net& net,
                                  MarkingView marking);

/// Something that has a mean at each time: an expression over the marking, or how often a transition fires.
struct NetQuantity {
    std::optional<Expression> expression;
    TransitionId transition = kNoTransition;  ///< When there is no expression.
};

/// A run's first arrival at a marking, even one that it leaves in no time.
struct Arrival {
    enum class Verdict : std::uint8_t { open, hit, missed };

    std::optional<Expression> target;  ///< Without one, the goal.
    std::optional<Expression> before;  ///< Ends the wait where it holds and `target` does not.

    /// A run also misses when it ends first, at the goal or at a broken constraint.
    [[nodiscard]] Verdict at(const Net& net, MarkingView marking) const;
};

/// The places whose tokens a firing of `t` can change. Ascending.
[[nodiscard]] std::vector<PlaceId> places_changed_by(const Net& net, TransitionId t);

/// Whether no transition takes or reads the tokens of `p`.
[[nodiscard]] bool only_counts(const Net& net, PlaceId p);

/// The same net with no goal and no constraints.
[[nodiscard]] Net endless_net(const Net& net);

/// The same net, but that nothing enters the places that are `dropped`.
[[nodiscard]] Net without_inflow(const Net& net, const std::vector<bool>& dropped);

/// Immediate transitions fire for ever, so time stands still. No method has an answer.
class TimelessTrap : public NoAnswer {
public:
    TimelessTrap(const Net& net, const std::vector<TransitionId>& transitions, MarkingView marking);
};

}  // namespace tokenrace::core
