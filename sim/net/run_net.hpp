// What the runs of one net share: the net, laid out for firing one transition at a time.
#pragma once

#include <array>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Whether `t` runs on clocks that all start at `net.delay(t)`.
[[nodiscard]] bool has_fixed_wait(const Net& net, TransitionId t);

/// Among transitions due at one instant, only those of the greatest rank are drawn from.
[[nodiscard]] inline std::int64_t tie_rank(const Net& net, TransitionId t) {
    return net.model().transitions[t].priority + (net.is_uncontrollable(t) ? std::int64_t{1} << 33 : 0);
}

/// A weight of 0 is never drawn against a positive one; among themselves such weights are equal.
inline constexpr double kLeastTieWeight = 1e-200;

[[nodiscard]] inline double tie_weight(const Net& net, TransitionId t) {
    return std::max(net.model().transitions[t].weight, kLeastTieWeight);
}

/// How a transition waits.
enum class WaitKind : std::uint8_t { move, constant, drawn, exponential, never };

class RunNet {
public:
    /// All that a firing reads of a transition, side by side.
    struct Entry {
        std::array<PlaceId, 2> inputs{};  ///< When it is plain; a single one stands twice.
        Tokens servers = 0;
        WaitKind kind = WaitKind::never;
        bool is_plain = false;         ///< Its only conditions are one or two arcs of weight 1.
        bool has_expressions = false;  ///< Its hazard or weight may change while its degree does not.
        bool by_place = false;         ///< Its neighbours are not listed, but found from `touched`.
        bool restarts_rivals = false;  ///< It takes and gives back tokens that a move needs.
        bool is_in_cycle = false;
        bool ends_cycle = false;  ///< It is the repair.
        bool uses_cycles = false;
        double rate = 0;  ///< As in `Net`, like the next.
        Time delay = 0;
    };
    /// Machines that fail and are repaired at constant rates, whatever else happens. Other transitions may
    /// need them to be up, and neither the goal nor a constraint reads them.
    struct Cycle {
        TransitionId fail = 0, repair = 0;
        PlaceId up = 0, down = 0;
    };
    /// With a copy of what its degree needs, which saves a load before the branch on it.
    struct Neighbour {
        TransitionId transition = 0;
        Tokens servers = 0;  ///< 0 unless it is plain.
        std::array<PlaceId, 2> inputs{};
    };
    struct Tie {
        std::int64_t rank = 0;
        double weight = 0;
    };

    /// `net` must outlive this.
    explicit RunNet(const Net& net);

    [[nodiscard]] const Net& net() const { return *net_; }
    [[nodiscard]] const Entry& operator[](TransitionId t) const { return entries_[t]; }
    [[nodiscard]] const Tie& tie(TransitionId t) const { return ties_[t]; }
    [[nodiscard]] double weight(TransitionId t, MarkingView marking) const {
        return entries_[t].has_expressions ? std::max(net_->weight(t, marking), kLeastTieWeight)
                                           : ties_[t].weight;
    }
    /// `t`, and those whose degree or hazard its firing can change, unless it goes `by_place`.
    [[nodiscard]] std::span<const Neighbour> neighbours(TransitionId t) const { return neighbours_[t]; }
    /// The places that a firing of `t` changes, and if it `restarts_rivals`, all that it takes from.
    [[nodiscard]] std::span<const PlaceId> touched(TransitionId t) const { return touched_[t]; }
    /// Those that can fire and are enabled at the initial marking.
    [[nodiscard]] std::span<const TransitionId> first_enabled() const { return first_enabled_; }
    [[nodiscard]] std::span<const Cycle> cycles() const { return cycles_; }
    /// The cycle that `t` is in, or those that it uses.
    [[nodiscard]] std::span<const std::uint32_t> cycles_of(TransitionId t) const { return cycles_of_[t]; }

    [[nodiscard, gnu::always_inline]] Tokens degree(TransitionId t, MarkingView marking) const {
        const Entry& entry = entries_[t];
        if (entry.is_plain)
            return std::min(entry.servers, std::min(marking[entry.inputs[0]], marking[entry.inputs[1]]));
        return general_degree(t, marking);
    }

private:
    [[nodiscard]] Tokens general_degree(TransitionId t, MarkingView marking) const;
    void find_cycles();

    const Net* net_;
    std::vector<Entry> entries_;
    std::vector<Tie> ties_;
    FlatLists<Neighbour> neighbours_;
    FlatLists<PlaceId> touched_;
    std::vector<TransitionId> first_enabled_;
    std::vector<Cycle> cycles_;
    FlatLists<std::uint32_t> cycles_of_;
};

}  // namespace tokenrace::core
