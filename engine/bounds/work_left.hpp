#pragma once

#include <optional>

#include "engine/bounds/net_structure.hpp"
#include "engine/bounds/state_equation.hpp"

namespace tokenrace::core {

/// A lower bound on the total cost of the firings from a marking to the goal. One copy per thread.
class WorkLeft {
public:
    enum class Method : std::uint8_t {
        drain,     ///< Each token that must leave has a price, worked out once. Blind to other tokens.
        equation,  ///< The state equation, solved for each marking.
    };

    /// `costs` is by transition. `structure` must outlive this.
    WorkLeft(const NetStructure& structure, std::vector<std::int64_t> costs, Method method);
    WorkLeft(const WorkLeft& other);
    WorkLeft& operator=(const WorkLeft&) = delete;

    /// By `drain` when that comes to `expected` at the start, and by the equation otherwise.
    [[nodiscard]] static WorkLeft reaching(const NetStructure& structure,
                                           const std::vector<std::int64_t>& costs, std::int64_t expected);

    /// kNever when the goal is out of reach.
    [[nodiscard]] std::int64_t operator()(MarkingView marking);
    /// The same, and faster. `marked` must list every draining place that has tokens.
    [[nodiscard]] std::int64_t operator()(MarkingView marking, std::span<const PlaceId> marked);

    [[nodiscard]] Method method() const { return method_; }

private:
    const NetStructure* structure_;
    Method method_;
    std::vector<std::int64_t> values_;  // drain: prices by place; equation: costs in the order of the moves
    std::vector<PlaceId> priced_;
    std::optional<StateEquation> equation_;  // built on first use
};

/// Firings left, which measures progress.
[[nodiscard]] WorkLeft firings_left(const NetStructure& structure);

}  // namespace tokenrace::core
