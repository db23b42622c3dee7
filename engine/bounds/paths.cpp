#include "engine/bounds/paths.hpp"

#include <functional>

namespace tokenrace::core {
namespace {

// Rivals keep their oldest clocks, so a token that joins others in a place of choice may leave it at once.
// It cannot when it is alone, when there is no rival, or when each firing restarts all rivals.
bool token_waits_in_full(const NetStructure& structure, PlaceId p) {
    const Net& net = structure.net();
    const auto takers = structure.consumers(p);
    if (structure.is_safe(p) || takers.size() <= 1) return true;
    return std::ranges::any_of(net.inputs(takers[0]), [&](const Arc& shared) {
        return structure.is_safe(shared.place) && std::ranges::all_of(takers, [&](TransitionId t) {
                   return weight_on(net.inputs(t), shared.place) > 0 && weight_on(net.inputs(t), p) == 1;
               });
    });
}

}  // namespace

Tails::Tails(const NetStructure& structure, Branch branch)
    : after_(structure.net().transition_count(), kNever) {
    const Net& net = structure.net();
    std::vector<bool> waits(net.place_count());
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        waits[p] = structure.must_drain(p) && token_waits_in_full(structure, p);
        std::vector<TransitionId> lowering;
        for (const TransitionId t : structure.consumers(p)) {
            if (weight_on(net.changes(t), p) < 0) lowering.push_back(t);
        }
        drainers_.append(lowering);
    }
    const auto tail = [&](TransitionId t, const std::vector<Time>& to_leave) {
        Time chosen = -1;
        for (const auto& [p, change] : net.changes(t)) {
            if (change < 0 || !structure.must_drain(p)) continue;
            if (chosen < 0 || (to_leave[p] > chosen) == (branch == Branch::slowest)) chosen = to_leave[p];
        }
        return std::max<Time>(chosen, 0);
    };
    const std::vector<Time> to_leave =
        structure.settle_backwards([&](TransitionId t, const Arc& taken, const std::vector<Time>& values) {
            return std::min(kNever, (waits[taken.place] ? structure.delay(t) : 0) + tail(t, values));
        });
    for (const TransitionId t : structure.moves()) after_[t] = tail(t, to_leave);
}

Time Tails::to_drain(std::span<const PlaceId> marked, std::span<const Time> earliest) const {
    Time longest = 0;
    for (const PlaceId p : marked) {
        Time quickest = kNever;
        for (const TransitionId t : drainers_[p]) quickest = std::min(quickest, earliest[t] + after_[t]);
        longest = std::max(longest, quickest);
    }
    return longest;
}

Heads::Heads(const NetStructure& structure)
    : structure_(&structure), all_needs_(structure.net().transition_count()) {
    const Net& net = structure.net();
    std::vector<std::vector<Need>> by_place(net.place_count());
    for (const TransitionId t : structure.moves()) {
        for (const auto arcs : {net.inputs(t), net.reads(t)}) {
            for (const Arc& arc : arcs) by_place[arc.place].push_back({t, arc.weight});
            all_needs_[t] += static_cast<std::uint32_t>(arcs.size());
        }
        if (all_needs_[t] == 0) needless_.push_back(t);
    }
    for (const std::vector<Need>& needs : by_place) needs_.append(needs);
}

void Heads::offer(TransitionId t, Time time) {
    if (time >= earliest_[t]) return;
    earliest_[t] = time;
    for (const auto& [p, change] : structure_->net().changes(t)) {
        if (change < 0 || time >= gains_at_[p]) continue;
        gains_at_[p] = time;
        queue_.emplace_back(time, p);
        std::ranges::push_heap(queue_, std::greater{});
    }
}

Time Heads::compute(const TimedState& state) {
    const Net& net = structure_->net();
    const Marking& marking = state.marking;
    earliest_.assign(net.transition_count(), kNever);
    gains_at_.assign(net.place_count(), kNever);
    lacking_ = all_needs_;
    state.for_each_move([&](TransitionId t, Time wait) { offer(t, wait); });
    for (const TransitionId t : needless_) offer(t, structure_->first_delay(t));
    for (PlaceId p = 0; p < marking.size(); ++p) {
        if (marking[p] == 0) continue;
        for (const auto& [t, tokens] : needs_[p]) {
            if (marking[p] >= tokens && --lacking_[t] == 0) offer(t, structure_->first_delay(t));
        }
    }
    while (!queue_.empty()) {
        std::ranges::pop_heap(queue_, std::greater{});
        const auto [time, p] = queue_.back();
        queue_.pop_back();
        if (time > gains_at_[p]) continue;
        for (const auto& [t, tokens] : needs_[p]) {
            if (marking[p] < tokens && --lacking_[t] == 0) offer(t, time + structure_->first_delay(t));
        }
    }
    Time latest = 0;
    for (const auto& [p, tokens] : net.model().goal.tokens) {
        if (marking[p] < tokens) latest = std::max(latest, gains_at_[p]);
    }
    return latest;
}

}  // namespace tokenrace::core
