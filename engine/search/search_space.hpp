// The timed extended reachability graph, generated on the fly.
#pragma once

#include <memory>
#include <optional>

#include "engine/bounds/time_left.hpp"
#include "engine/bounds/work_left.hpp"
#include "engine/net/plan.hpp"
#include "engine/net/urgent_calendar.hpp"

namespace tokenrace::core {

struct SearchState {
    TimedState timed;
    std::int64_t awaited = 0;  ///< Awaited firings so far.
    /// Enabled moves that could have fired sooner, at no loss, than some move that did. Each is left out
    /// until a firing touches one of its input places. Ascending.
    std::vector<TransitionId> asleep;
};

/// As a limit on awaited firings: there is none, and they are not counted.
inline constexpr std::int64_t kAnyAwaited = std::numeric_limits<std::int64_t>::max();

/// By transition: 1 when each of its firings is awaited, as an awaited move or a chance branch; else 0.
[[nodiscard]] std::vector<std::int64_t> awaited_flags(const Net& net);

/// A net, a start, and the most awaited firings that a plan may have. Immutable.
class SearchSpace {
public:
    /// `net` must outlive this. Its moves that have no clocks in `start` get new ones.
    /// `memory` counts only where the space foresees. `structure`, if given, is that of a net with the same
    /// moves or more.
    SearchSpace(const Net& net, const TimedState& start, std::int64_t most_awaited,
                Memory memory = Memory::keep, std::shared_ptr<const NetStructure> structure = nullptr);

    [[nodiscard]] const Net& net() const { return *net_; }
    [[nodiscard]] Memory memory() const { return memory_; }
    /// Whether a constant can fire. To be early can then do harm, as when it starts a timeout, so no move is
    /// forced or asleep, and a state dominates only its equals.
    [[nodiscard]] bool foresees() const { return foresees_; }
    [[nodiscard]] const std::shared_ptr<const NetStructure>& structure() const { return structure_; }
    [[nodiscard]] const SearchState& start() const { return start_; }
    [[nodiscard]] std::int64_t most_awaited() const { return most_awaited_; }
    /// Divides every time in the graph.
    [[nodiscard]] Time quantum() const { return quantum_; }

    /// Whether it only takes and gives tokens, so that firing it sooner can hinder none but its rivals.
    [[nodiscard]] bool is_plain(TransitionId t) const { return kinds_[t] != Kind::other; }
    /// Whether it is plain, has no rivals, and must fire whenever it is enabled.
    [[nodiscard]] bool is_forced(TransitionId t) const { return kinds_[t] == Kind::forced; }

    /// Fires `sequence` from the start, each move as early as the order allows, until the goal holds.
    /// The space must not foresee.
    /// Empty when a step is not enabled, breaks a constraint, or the goal never holds.
    [[nodiscard]] Schedule replay(std::span<const TransitionId> sequence) const;

private:
    enum class Kind : std::uint8_t { other, plain, forced };

    void classify_moves();

    const Net* net_;
    Memory memory_;
    std::shared_ptr<const NetStructure> structure_;
    bool foresees_;
    SearchState start_;
    std::int64_t most_awaited_;
    Time quantum_;
    std::vector<Kind> kinds_;
};

/// Generates the successors of states. One copy per thread.
class Expander {
public:
    /// Which moves are offered: all that are enabled, or enough to keep a shortest plan.
    enum class Moves : std::uint8_t { all, enough };

    Expander(const SearchSpace& space, Heuristic heuristic);

    [[nodiscard]] const SearchSpace& space() const { return *space_; }

    /// Soonest first. Valid until the next call.
    std::span<const Offer> offers(const SearchState& state, Moves moves);
    /// Takes the offer at `index` of the last list. False when that breaks a constraint or awaits too much.
    bool step(const SearchState& from, std::size_t index, SearchState& to);

    [[nodiscard]] TimeLeft& time_left() { return time_left_; }
    [[nodiscard]] std::int64_t firings_left(const SearchState& state) {
        return firings_left_(state.timed.marking);
    }

private:
    void update_sleepers(const SearchState& from, std::size_t index, SearchState& to);

    const SearchSpace* space_;
    Calendar calendar_;
    std::optional<UrgentCalendar> urgent_;  // takes its place where the space foresees
    TimeLeft time_left_;
    WorkLeft firings_left_;
    std::optional<WorkLeft> awaited_left_;
    std::vector<Offer> offers_;
    Moves offered_ = Moves::all;
    std::vector<std::uint8_t> touched_;  // by place; all 0 between calls
};

}  // namespace tokenrace::core
