// The checked model as flat, immutable arrays.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/net/flat_lists.hpp"
#include "engine/net/time_scale.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

using Marking = std::vector<Tokens>;
using MarkingView = std::span<const Tokens>;

inline constexpr TransitionId kNoTransition = std::numeric_limits<TransitionId>::max();

/// Who fires a transition. A scenario is an assignment of roles.
enum class Role : std::uint8_t {
    controllable,
    constant,     ///< Drawn in the plant, from a law with no spread; a planner must fire it when it is due.
    awaited,      ///< Uncontrollable in the plant; a planner takes it as a move at its mean delay.
    withheld,     ///< Controllable in the plant, and outside the scenario's set.
    exponential,  ///< Uncontrollable, with a positive rate.
    drawn,        ///< Uncontrollable, on a clock drawn from another law.
    unknown,      ///< Uncontrollable, at any time.
    absent,       ///< Rate 0.
};

class TransitionExpressions;

/// On a net with expressions over the marking, only the members that take a marking tell the whole truth: the
/// arc lists, `changes`, `rate` and `delay` leave the expressions out. Code that reasons from those either
/// calls `require_no_expressions` or holds whatever the expressions are. A bad value throws InputError.
class Net {
public:
    /// Throws InputError when the model is not valid.
    explicit Net(Model model);

    /// The same net, on the same time scale, with other roles.
    [[nodiscard]] Net with_roles(std::vector<Role> roles) const;

    [[nodiscard]] const Model& model() const { return *model_; }
    [[nodiscard]] const TimeScale& scale() const { return scale_; }
    [[nodiscard]] PlaceId place_count() const { return static_cast<PlaceId>(initial_.size()); }
    [[nodiscard]] TransitionId transition_count() const { return static_cast<TransitionId>(roles_.size()); }
    [[nodiscard]] const std::string& name(TransitionId t) const { return model_->transitions[t].name; }
    [[nodiscard]] const std::string& place_name(PlaceId p) const { return model_->places[p].name; }
    [[nodiscard]] const Marking& initial_marking() const { return initial_; }

    // Arc lists are sorted by place, with each place once.
    [[nodiscard]] std::span<const Arc> inputs(TransitionId t) const { return inputs_[t]; }
    [[nodiscard]] std::span<const Arc> outputs(TransitionId t) const { return outputs_[t]; }
    [[nodiscard]] std::span<const Arc> reads(TransitionId t) const { return reads_[t]; }
    [[nodiscard]] std::span<const Arc> inhibitors(TransitionId t) const { return inhibitors_[t]; }
    /// The nonzero entries of t's column of the incidence matrix.
    [[nodiscard]] std::span<const Arc> changes(TransitionId t) const { return changes_[t]; }
    /// Transitions with an input, read or inhibitor arc from `p`, or an expression that reads it. Ascending.
    [[nodiscard]] std::span<const TransitionId> watchers(PlaceId p) const { return watchers_[p]; }
    /// Covers `t` and every transition whose degree, hazard or weight a firing of `t` can alter, even midway.
    /// Ascending.
    [[nodiscard]] std::span<const TransitionId> affected(TransitionId t) const {
        return affected_[t].empty() ? std::span<const TransitionId>(all_) : affected_[t];
    }

    [[nodiscard]] const std::vector<Role>& roles() const { return roles_; }
    [[nodiscard]] Role role(TransitionId t) const { return roles_[t]; }
    /// A move is a transition that a planner may pick. Moves are the ones with calendar entries.
    [[nodiscard]] bool is_move(TransitionId t) const { return roles_[t] <= Role::awaited; }
    [[nodiscard]] bool is_uncontrollable(TransitionId t) const {
        return roles_[t] >= Role::exponential && roles_[t] <= Role::unknown;
    }
    [[nodiscard]] std::span<const TransitionId> moves() const { return moves_; }
    [[nodiscard]] std::span<const TransitionId> uncontrollables() const { return uncontrollables_; }
    /// Every transition that is not absent.
    [[nodiscard]] std::span<const TransitionId> present() const { return present_; }

    /// The fixed delay, or the mean wait of an uncontrollable transition.
    [[nodiscard]] Time delay(TransitionId t) const { return delays_[t]; }
    /// Greatest common divisor of the moves' delays; 1 when they are all 0.
    [[nodiscard]] Time quantum() const { return quantum_; }
    /// Hazard per tick and unit of degree; 0 unless the role is exponential.
    [[nodiscard]] double rate(TransitionId t) const { return rates_[t]; }
    [[nodiscard]] Tokens servers(TransitionId t) const { return servers_[t]; }

    [[nodiscard]] bool has_expressions() const { return expressions_ != nullptr; }
    /// Whether some input or output weight reads the marking, so that the incidence matrix is not fixed.
    [[nodiscard]] bool has_variable_changes() const { return has_variable_changes_; }
    /// Null when `t` has none.
    [[nodiscard]] const TransitionExpressions* expressions(TransitionId t) const {
        return expressions_ ? (*expressions_)[t].get() : nullptr;
    }

    /// Enabling degree, whatever the role. It is 0 where a guard fails or a rate that reads the marking is 0.
    [[nodiscard]] Tokens degree(TransitionId t, MarkingView marking) const {
        const Tokens result = input_degree(t, marking);
        return has_side_conditions_ && result > 0 ? limit_degree(t, marking, result) : result;
    }
    /// The degree midway through a firing, when its inputs have left. Expressions never see such a marking.
    [[nodiscard]] Tokens midway_degree(TransitionId t, MarkingView midway) const {
        const Tokens result = input_degree(t, midway);
        return has_side_conditions_ && !side_conditions_hold(t, midway) ? 0 : result;
    }
    [[nodiscard]] bool enabled(TransitionId t, MarkingView marking) const { return degree(t, marking) > 0; }
    [[nodiscard]] bool any_enabled(std::span<const TransitionId> transitions, MarkingView marking) const;
    /// Hazard per tick of `t`; 0 unless the role is exponential.
    [[nodiscard]] double hazard(TransitionId t, MarkingView marking) const;
    /// What settles ties for the enabled transition `t`.
    [[nodiscard]] double weight(TransitionId t, MarkingView marking) const;
    /// Total hazard per tick of the exponential transitions.
    [[nodiscard]] double hazard(MarkingView marking) const;

    /// Fires the enabled transition `t` in place. Throws NoAnswer when a place would overflow.
    void fire(TransitionId t, std::span<Tokens> marking) const {
        if (has_variable_changes_) [[unlikely]]
            return fire_with_expressions(t, marking);
        for (const Arc& change : changes_[t]) {
            Tokens& tokens = marking[change.place];
            if (__builtin_add_overflow(tokens, change.weight, &tokens)) throw_overflow(t, change.place);
        }
    }
    /// Takes from `marking` the inputs of the enabled transition `t`, which gives the marking midway.
    void take_inputs(TransitionId t, std::span<Tokens> marking) const;
    /// Takes back a firing of `t`. Not for a net that `has_variable_changes`.
    void unfire(TransitionId t, std::span<Tokens> marking) const {
        for (const Arc& change : changes_[t]) marking[change.place] -= change.weight;
    }
    [[noreturn]] void throw_overflow(TransitionId t, PlaceId p) const;

    [[nodiscard]] Goal::Kind goal_kind() const { return model_->goal.kind; }
    /// Tokens that the goal asks of each place.
    [[nodiscard]] const Marking& goal_marking() const { return goal_marking_; }
    /// Ignores the constraints. False when the model has no goal.
    [[nodiscard]] bool is_goal(MarkingView marking) const;
    [[nodiscard]] bool is_deadlock(MarkingView marking) const { return !any_enabled(present_, marking); }
    [[nodiscard]] bool satisfies_constraints(MarkingView marking) const;

private:
    [[nodiscard]] Tokens input_degree(TransitionId t, MarkingView marking) const {
        Tokens result = servers_[t];
        for (const Arc& arc : inputs_[t]) {
            const Tokens tokens = marking[arc.place];
            if (tokens < arc.weight) return 0;
            result = std::min(result, arc.weight == 1 ? tokens : tokens / arc.weight);
        }
        return result;
    }
    [[nodiscard]] Tokens limit_degree(TransitionId t, MarkingView marking, Tokens degree) const;
    void fire_with_expressions(TransitionId t, std::span<Tokens> marking) const;
    void compile_expressions();
    [[nodiscard]] bool side_conditions_hold(TransitionId t, MarkingView marking) const;
    void compile_arcs();
    void compile_dependencies();
    void compile_times();
    void assign_roles(std::vector<Role> roles);

    std::shared_ptr<const Model> model_;
    std::shared_ptr<const std::vector<std::shared_ptr<const TransitionExpressions>>> expressions_;
    TimeScale scale_;
    Marking initial_, goal_marking_;
    FlatLists<Arc> inputs_, outputs_, reads_, inhibitors_, changes_;
    FlatLists<TransitionId> watchers_, affected_;
    std::vector<Role> roles_;
    std::vector<TransitionId> all_, moves_, uncontrollables_, present_;
    std::vector<Time> delays_;
    std::vector<double> rates_;
    std::vector<Tokens> servers_;
    Time quantum_ = 1;
    bool has_side_conditions_ = false;
    bool has_variable_changes_ = false;
};

/// Scenario 1: every uncontrollable transition becomes controllable at its mean delay.
[[nodiscard]] Net ideal_net(const Net& net);

/// For planning from a forbidden marking: every uncontrollable transition becomes an awaited move.
[[nodiscard]] Net awaiting_net(const Net& net);

/// Throws InputError, which names the first one, if the net has an expression. `user` cannot handle it: "a
/// plan".
void require_no_expressions(const Net& net, std::string_view user);

/// Throws InputError unless the goal is a marking or a lower bound, and the net has no expression. `user` is
/// what needs that: "a plan".
void require_marking_goal(const Net& net, std::string_view user);

}  // namespace tokenrace::core
