#include "engine/scheduling/rearranger.hpp"

#include <cassert>
#include <utility>

namespace tokenrace::core::scheduling {

Rearranger::Rearranger(const Workload& work, const Decoder& decoder, Sequence& sequence)
    : work_(&work),
      decoder_(&decoder),
      sequence_(&sequence),
      step_marks_(work.size()),
      unit_marks_(work.units.size()) {}

void Rearranger::begin() {
    from_ = kNone;
    to_ = 0;
    saved_order_.clear();
    saved_ways_.clear();
    saved_options_.clear();
}

std::optional<Change> Rearranger::change() const {
    return from_ == kNone ? std::nullopt : std::optional(Change{from_, to_});
}

void Rearranger::undo() {
    std::ranges::copy(saved_order_, sequence_->order.begin() + saved_from_);
    for (auto at = saved_ways_.rbegin(); at != saved_ways_.rend(); ++at)
        sequence_->ways[at->first] = at->second;
    for (const auto& [branching, option] : saved_options_) sequence_->options[branching] = option;
    begin();
}

void Rearranger::touch(std::uint32_t from, std::uint32_t to) {
    from_ = std::min(from_, from);
    to_ = std::max(to_, to);
}

void Rearranger::save_order(std::uint32_t from, std::uint32_t to) {
    assert(saved_order_.empty() && from >= work_->under_way.size());
    saved_from_ = from;
    saved_order_.assign(sequence_->order.begin() + from, sequence_->order.begin() + to + 1);
    touch(from, to);
}

bool Rearranger::carry(std::span<const StepId> steps, std::uint32_t position, Direction direction,
                       bool keeps_turns) {
    const bool is_sooner = direction == Direction::sooner;
    const std::uint64_t asked = ++stamp_, needed = ++stamp_;
    std::uint32_t start = position;
    for (const StepId id : steps) {
        step_marks_[id] = asked;
        start = is_sooner ? std::max(start, decoder_->position(id)) : std::min(start, decoder_->position(id));
    }
    if (start == position || std::min(start, position) < work_->under_way.size()) return false;
    save_order(std::min(start, position), std::max(start, position));

    std::vector<StepId>& order = sequence_->order;
    const FlatLists<StepId>& linked = is_sooner ? work_->before : work_->after;
    const std::uint32_t onward = is_sooner ? kNone : 1;  // adding kNone takes 1 away
    const auto is_marked = [&](UnitIndex unit) { return unit_marks_[unit] == needed; };
    carried_.clear();
    std::uint32_t out = start;
    for (std::uint32_t at = start; at != position + onward; at += onward) {
        const StepId id = order[at];
        if (step_marks_[id] < asked &&
            !(keeps_turns && std::ranges::any_of(decoder_->units(id), is_marked))) {
            order[out] = id;
            out += onward;
            continue;
        }
        carried_.push_back(id);
        for (const StepId other : linked[id]) {
            if (step_marks_[other] < asked) step_marks_[other] = needed;
        }
        if (step_marks_[id] == asked) continue;
        for (const UnitIndex unit : decoder_->units(id)) unit_marks_[unit] = needed;
    }
    for (const StepId id : carried_) order[std::exchange(out, out + onward)] = id;
    return carried_.back() != saved_order_[position - saved_from_];
}

void Rearranger::shift(std::uint32_t execution, std::span<std::uint32_t> targets, Direction direction) {
    const StepId first = work_->executions[execution].first, last = work_->executions[execution].last;
    const bool is_sooner = direction == Direction::sooner;
    const auto is_own = [&](StepId id) { return id >= first && id < last; };
    // A step's key is twice its position, plus 1. An even key lies between two steps.
    const auto own_key = [&](StepId id) { return 2 * decoder_->position(id) + 1; };
    const auto key = [&](StepId id) { return is_own(id) ? targets[id - first] : own_key(id); };
    for (StepId id = first; id < last; ++id) {
        std::uint32_t& target = targets[id - first];
        target = is_sooner ? std::min(2 * target, own_key(id)) : std::max(2 * target + 2, own_key(id));
        target = std::max(target, 2 * static_cast<std::uint32_t>(work_->under_way.size()));
        if (work_->steps[id].is_under_way) target = own_key(id);
    }
    // First each step takes along those that it needs; then those that cannot move hold the others back.
    const auto forwards = [&](bool takes_along) {
        for (StepId id = first; id < last; ++id) {
            for (const StepId earlier : work_->before[id]) {
                if (takes_along && !is_own(earlier)) continue;
                targets[id - first] = std::max(key(id), (key(earlier) + 1) & ~1U);
            }
        }
    };
    const auto backwards = [&](bool takes_along) {
        for (StepId id = last; id-- > first;) {
            for (const StepId later : work_->after[id]) {
                if ((takes_along && !is_own(later)) || work_->steps[id].is_under_way) continue;
                targets[id - first] = std::min(key(id), key(later) & ~1U);
            }
        }
    };
    is_sooner ? backwards(true) : forwards(true);
    is_sooner ? forwards(false) : backwards(false);

    shifted_.clear();
    std::uint32_t from = kNone, to = 0;
    for (StepId id = first; id < last; ++id) {
        if (key(id) == own_key(id)) continue;
        shifted_.emplace_back(key(id), id);
        from = std::min({from, key(id) / 2, decoder_->position(id)});
        to = std::max({to, std::max(key(id) / 2, 1U) - 1, decoder_->position(id)});
    }
    if (shifted_.empty()) return;
    std::ranges::sort(shifted_);
    save_order(from, to);
    auto out = sequence_->order.begin() + from;
    auto next = shifted_.begin();
    for (std::uint32_t at = from; at <= to; ++at) {
        for (; next != shifted_.end() && next->first <= 2 * at; ++next) *out++ = next->second;
        const StepId id = saved_order_[at - from];
        if (key(id) == 2 * at + 1) *out++ = id;
    }
    for (; next != shifted_.end(); ++next) *out++ = next->second;
}

void Rearranger::set_way(StepId id, WayId way) {
    saved_ways_.emplace_back(id, std::exchange(sequence_->ways[id], way));
    touch(decoder_->position(id), decoder_->position(id));
    if (!work_->can_block) return;
    // The part before it now waits in another buffer.
    for (const StepId earlier : work_->before[id]) touch(decoder_->position(earlier), decoder_->position(id));
}

void Rearranger::set_option(std::size_t branching, std::uint32_t option) {
    saved_options_.emplace_back(branching, std::exchange(sequence_->options[branching], option));
    const Execution& execution =
        work_->executions[work_->steps[work_->branchings[branching].bounds[0]].execution];
    for (StepId id = execution.first; id < execution.last; ++id) set_way(id, sequence_->ways[id]);
}

}  // namespace tokenrace::core::scheduling
