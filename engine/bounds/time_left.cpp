#include "engine/bounds/time_left.hpp"

#include <numeric>

#include "engine/bounds/load_bound.hpp"
#include "engine/bounds/tree_bound.hpp"

namespace tokenrace::core {

struct TimeLeft::Parts {
    Parts(std::shared_ptr<const NetStructure> shared, Heuristic chosen)
        : structure(std::move(shared)),
          heuristic(chosen),
          tails(*structure, chosen == Heuristic::path ? Tails::Branch::quickest : Tails::Branch::slowest),
          heads(*structure) {
        if (chosen == Heuristic::tree || chosen == Heuristic::best)
            tree.emplace(*structure, chosen == Heuristic::best);
        if (chosen == Heuristic::load || chosen == Heuristic::best) load.emplace(*structure);
        for (PlaceId p = 0; p < structure->net().place_count(); ++p) {
            if (structure->must_drain(p)) draining.push_back(p);
        }
        for (TransitionId t = 0; t < structure->net().transition_count(); ++t)
            waits.push_back(structure->delay(t));
    }

    /// The published bounds look at each token's own next step, and not at what that step waits for.
    Time by_clocks(const TimedState& state) {
        state.for_each_move([&](TransitionId t, Time wait) { waits[t] = wait; });
        Time time = marked.empty() ? heads.compute(state) : tails.to_drain(marked, waits);
        if (tree) time = std::max(time, (*tree)(state.marking, waits));
        for (const Clock& clock : state.clocks) waits[clock.transition] = structure->delay(clock.transition);
        return time;
    }

    Time by_heads(const TimedState& state) {
        Time time = heads.compute(state);
        time = std::max(time, tails.to_drain(marked, heads.earliest()));
        if (time < kNever && tree) time = std::max(time, (*tree)(state.marking, heads.earliest()));
        if (time < kNever) time = std::max(time, (*load)(state, marked, heads.earliest(), tails));
        return time < kNever ? rounded_up(time, state) : kNever;
    }

    /// The least makespan is a sum of delays and remaining times.
    [[nodiscard]] Time rounded_up(Time time, const TimedState& state) const {
        Time step = structure->net().quantum();
        if (time % step == 0) return time;
        for (const Clock& clock : state.clocks) step = std::gcd(step, clock.remaining);
        return std::min((time + step - 1) / step * step, kNever - 1);
    }

    std::shared_ptr<const NetStructure> structure;
    Heuristic heuristic;
    Tails tails;
    Heads heads;
    std::optional<TreeBound> tree;
    std::optional<LoadBound> load;
    std::vector<PlaceId> draining, marked;
    std::vector<Time> waits;  // by transition; the delays between calls
};

TimeLeft::TimeLeft(const Net& net, Heuristic heuristic)
    : TimeLeft(std::make_shared<const NetStructure>(net, net.initial_marking()), heuristic) {}

TimeLeft::TimeLeft(std::shared_ptr<const NetStructure> structure, Heuristic heuristic)
    : parts_(std::make_unique<Parts>(std::move(structure), heuristic)) {}

TimeLeft::TimeLeft(const TimeLeft& other) : parts_(std::make_unique<Parts>(*other.parts_)) {}

TimeLeft::~TimeLeft() = default;

Time TimeLeft::operator()(const TimedState& state) {
    Parts& parts = *parts_;
    if (parts.heuristic == Heuristic::none) return 0;
    parts.marked.clear();
    for (const PlaceId p : parts.draining) {
        if (state.marking[p] > 0) parts.marked.push_back(p);
    }
    return std::min(kNever, parts.load ? parts.by_heads(state) : parts.by_clocks(state));
}

double TimeLeft::typical() const {
    return parts_->load ? parts_->load->typical() : 0;
}

}  // namespace tokenrace::core
