#include "sim/rare/tree.hpp"

#include <fmt/format.h>

#include <cassert>
#include <cmath>

#include "engine/support/interrupt.hpp"
#include "sim/rare/ageing.hpp"

namespace tokenrace::core {
namespace {

/// Of weight times importance. Between these nothing is done.
constexpr double kWindowLow = 0.4, kWindowHigh = 1.7;
constexpr double kMostCopies = 256;

}  // namespace

SplittingTree::SplittingTree(const CellGrid& grid, const WeightWindows& windows,
                             std::unique_ptr<Particle> particle, std::uint64_t max_steps)
    : grid_(&grid),
      windows_(&windows),
      max_steps_(max_steps),
      levels_(grid.levels()),
      slice_length_(grid.slices > 1 ? grid.horizon / grid.slices + 1 : kNever),
      ticks_per_unit_(particle->run().scale().ticks_per_unit()),
      copy_cost_(particle->copy_cost()),
      trunk_(particle->clone()),
      current_(std::move(particle)) {}

void SplittingTree::observe(TreeObserver* observer, bool keeps_history) {
    observer_ = observer;
    keeps_history_ = keeps_history;
}

void SplittingTree::refuse_endless(Particle& particle) const {
    const Run& run = particle.run();
    const double time = run.scale().units(run.now());
    if (grid_->kind == RareEvent::Kind::long_run) {
        throw NoAnswer(fmt::format("a run {} at time {:.6g}, so the plant has no single long run to sample",
                                   run.outcome() ? "came to a stop" : "had not returned to its usual states",
                                   time));
    }
    throw NoAnswer(fmt::format(
        "a run was still open after {} events, at time {:.6g}. {}", max_steps_, time,
        grid_->horizon == kNever ? "Give --by or --before, or raise --max-firings" : "Raise --max-firings"));
}

void SplittingTree::locate(Particle& particle, Mark& mark, bool has_fired, bool is_out_of_time) {
    using Verdict = Arrival::Verdict;
    const CellGrid& grid = *grid_;
    const Verdict verdict = particle.verdict();
    const bool is_long_run = grid.kind == RareEvent::Kind::long_run;
    if (is_long_run && particle.run().outcome()) refuse_endless(particle);
    if (is_out_of_time || (!is_long_run && verdict != Verdict::open)) {
        const bool has_arrived = verdict == Verdict::hit && !is_long_run;
        mark.cell = has_arrived != (grid.kind == RareEvent::Kind::late) ? kHitCell : kMissedCell;
        return;
    }
    const Time now = particle.run().now();
    mark.next_look = kNever;
    if (verdict == Verdict::hit) {
        mark.level = levels_ - 1;
    } else if (grid.guide) {
        const Guide::Reading reading = grid.guide->read(particle);
        if (reading.level == Guide::kHopeless) {
            mark.cell = kMissedCell;
            return;
        }
        mark.level = reading.level >= 0 ? reading.level : std::min(mark.level, grid.guide->levels() - 1);
        mark.layer = grid.is_seldom.empty() ? reading.layer : mark.layer;
        mark.next_look = now + std::max<Time>(reading.holds_for, 1);
    } else {
        mark.level = 0;
    }
    if (has_fired && !grid.is_seldom.empty() && mark.layer + 1 < grid.layers) {
        const LuckSource source = particle.last_source();
        mark.layer += source != kNoLuckSource ? grid.is_seldom[source] : 0;
    }
    int slice = 0;
    if (grid.slices > 1) {
        slice = static_cast<int>(std::min<Time>(now / slice_length_, grid.slices - 1));
        mark.next_look = std::min(mark.next_look, (slice + 1) * slice_length_);
    }
    mark.cell = (slice * grid.layers + mark.layer) * levels_ + mark.level;
}

// Returns how many particles go on, each with the new weight.
std::uint32_t SplittingTree::apply_window(Mark& mark) {
    if (windows_->importance.empty()) return 1;
    const double importance = windows_->importance[mark.cell] * damping_;
    const double share = mark.weight * importance;
    if (share > kWindowHigh) {
        const double copies = std::min(std::round(share), kMostCopies);
        mark.weight /= copies;
        return static_cast<std::uint32_t>(copies);
    }
    if (share >= kWindowLow || importance == 0) return 1;
    mark.weight = 1 / importance;
    return stream_.uniform() < share ? 1 : 0;
}

// Books the end of a particle. False while it goes on.
bool SplittingTree::settle(Particle& particle, const Mark& mark, bool was_forced) {
    if (mark.cell >= 0) return grid_->is_base(mark.cell);
    if (mark.cell == kMissedCell) {
        if (observer_ != nullptr) observer_->missed(particle.run().now(), mark.weight);
        return true;
    }
    growth_.estimate += mark.weight;
    ++growth_.hits;
    if (observer_ == nullptr) return true;
    const bool adds_event = was_forced && keeps_history_;
    if (adds_event) history_.push_back({particle.run().now(), particle.last_event(), mark.cell});
    observer_->scored(mark.weight, history_);
    if (adds_event) history_.pop_back();
    return true;
}

Particle& SplittingTree::next_slot(const Particle& original) {
    growth_.work += copy_cost_;
    if (depth_ == stack_.size()) return *stack_.emplace_back(Waiting{original.clone()}).particle;
    stack_[depth_].particle->assign(original);
    return *stack_[depth_].particle;
}

// Keeps the particle of `next_slot`.
void SplittingTree::push(const Mark& mark, std::uint32_t copies, bool was_forced) {
    Waiting& waiting = stack_[depth_++];
    waiting.mark = mark;
    waiting.copies = copies;
    waiting.history = history_.size();
    waiting.was_forced = was_forced;
}

// Of the source whose events start at `first` in the list, `elapsed` after the list was made.
double SplittingTree::source_hazard(std::size_t first, double elapsed) {
    hazards_.clear();
    double total = 0;
    for (std::size_t i = first; i < pending_.size() && pending_[i].source == pending_[first].source; ++i) {
        const PendingEvent& event = pending_[i];
        total += event.kind == PendingEvent::Kind::aged ? hazard_rate(*event.law, event.value + elapsed)
                                                        : event.value;
        hazards_.push_back(total);
    }
    return std::min(total, 1e300);
}

void SplittingTree::force_copy(Particle& particle, const Mark& mark, std::size_t first, double rate,
                               double elapsed) {
    const double hazard = source_hazard(first, elapsed);
    if (hazard <= 0) return;
    const auto chosen = std::upper_bound(hazards_.begin(), hazards_.end() - 1, stream_.uniform() * hazard);
    const PendingEvent& event = pending_[first + static_cast<std::size_t>(chosen - hazards_.begin())];
    Particle& copy = next_slot(particle);
    copy.force(event);
    Mark child = mark;
    child.weight *= hazard / (hazard + rate);
    locate(copy, child, true, false);
    if (observer_ != nullptr) {
        observer_->moved(mark.cell, child.cell, child.weight);
        observer_->forced(mark.cell, child.cell, event.source, hazard);
    }
    if (child.weight == 0 || settle(copy, child, true)) return;
    if (const std::uint32_t copies = apply_window(child); copies > 0) push(child, copies, true);
}

bool SplittingTree::step_while_forcing(Particle& particle, const Mark& mark, std::span<const double> rates,
                                       Time until) {
    const auto timed_rate = [&](std::size_t i) {
        const bool is_first = i == 0 || pending_[i - 1].source != pending_[i].source;
        return is_first && pending_[i].kind != PendingEvent::Kind::branch
                   ? damping_ * rates[pending_[i].source]
                   : 0;
    };
    double total = 0;
    for (std::size_t i = 0; i < pending_.size(); ++i) {
        total += timed_rate(i);
        const double rate = damping_ * rates[pending_[i].source];
        if (pending_[i].kind == PendingEvent::Kind::branch && rate > 0 && stream_.uniform() < rate)
            force_copy(particle, mark, i, rate, 0);
    }
    Run& run = particle.run();
    const Time from = run.now();
    for (double elapsed = 0; total > 0;) {
        elapsed -= std::log1p(-stream_.uniform()) / total;
        if (elapsed * ticks_per_unit_ >= static_cast<double>(until - from)) break;
        if (particle.step(from + static_cast<Time>(elapsed * ticks_per_unit_))) return true;
        if (run.outcome()) return false;
        std::size_t chosen = 0;
        double left = stream_.uniform() * total;
        for (std::size_t i = 0; i < pending_.size() && left >= 0; ++i) {
            chosen = timed_rate(i) > 0 ? i : chosen;
            left -= timed_rate(i);
        }
        force_copy(particle, mark, chosen, timed_rate(chosen), elapsed);
        throw_if_interrupted();
    }
    return particle.step(until);
}

// To the next event or the next look. Unless it `counts`, the particle only moves.
void SplittingTree::advance(Particle& particle, Mark& mark, bool counts) {
    if (++mark.steps > max_steps_) refuse_endless(particle);
    throw_if_interrupted();
    if (++growth_.work > next_damping_) {
        damping_ /= 2;
        next_damping_ += work_limit_;
    }
    Run& run = particle.run();
    const Time from = run.now();
    const bool outlasts_watch =
        grid_->kind == RareEvent::Kind::long_run && grid_->base >= 0 && &particle != trunk_.get();
    const Time end = outlasts_watch ? kNever : end_;
    std::span<const double> rates;
    // Where no window would thin the copies, none are made.
    if (counts && !windows_->forcing.empty() &&
        (grid_->is_base(mark.cell) || windows_->importance[mark.cell] > 0))
        rates = windows_->forcing[mark.layer * levels_ + mark.level];
    Time until = std::min(mark.next_look, end);
    if (!rates.empty() || (counts && observer_ != nullptr))
        until = std::min(until, particle.list_pending(pending_));
    const bool has_fired =
        rates.empty() ? particle.step(until) : step_while_forcing(particle, mark, rates, until);

    const double time = static_cast<double>(run.now() - from) / ticks_per_unit_;
    double gain = 0;
    if (counts && grid_->kind == RareEvent::Kind::long_run && mark.level == levels_ - 1 && time > 0) {
        gain = mark.weight * static_cast<double>(run.now() - from) / static_cast<double>(grid_->horizon);
        growth_.estimate += gain;
        ++growth_.hits;
        if (observer_ != nullptr) observer_->scored(gain, history_);
    }
    const LuckSource fired = has_fired ? particle.last_source() : kNoLuckSource;
    if (counts && observer_ != nullptr)
        observer_->stayed(mark.cell, mark.weight, time, gain, pending_, fired);
    if (fired != kNoLuckSource && !rates.empty() && rates[fired] > 0) {
        const auto listed = std::ranges::find(pending_, fired, &PendingEvent::source);
        if (listed != pending_.end()) {
            const double hazard = source_hazard(static_cast<std::size_t>(listed - pending_.begin()), time);
            mark.weight *= hazard / (hazard + damping_ * rates[fired]);
        }
    }
    // A stop that only served the list is no look: the trunk and its copies must look at the same times.
    if (!has_fired && !run.outcome() && until < std::min(mark.next_look, end)) return;
    const Cell before = mark.cell;
    locate(particle, mark, has_fired, !has_fired && until == end);
    if (counts && observer_ != nullptr && mark.cell != before)
        observer_->moved(before, mark.cell, mark.weight);
    if (keeps_history_ && has_fired) history_.push_back({run.now(), particle.last_event(), mark.cell});
}

void SplittingTree::follow(Mark mark) {
    for (;;) {
        advance(*current_, mark, true);
        if (settle(*current_, mark, false)) return;
        const std::uint32_t copies = apply_window(mark);
        if (copies == 0) return;
        if (copies == 1) continue;
        next_slot(*current_);
        push(mark, copies - 1, false);
    }
}

void SplittingTree::grow_waiting() {
    while (depth_ > 0) {
        Waiting& top = stack_[depth_ - 1];
        if (--top.copies == 0) {
            std::swap(current_, top.particle);
            --depth_;
        } else {
            current_->assign(*top.particle);
            growth_.work += copy_cost_;
        }
        current_->run().redraw(stream_());
        if (keeps_history_) {
            history_.resize(top.history);
            if (top.was_forced)
                history_.push_back({current_->run().now(), current_->last_event(), top.mark.cell});
        }
        follow(top.mark);
    }
}

void SplittingTree::grow_trunk(Mark mark) {
    // An excursion that is under way when the watch begins belongs to the time before it.
    for (bool was_in_base = grid_->kind != RareEvent::Kind::long_run;;) {
        if (was_in_base && !settle(*trunk_, mark, false)) {
            Mark excursion = mark;
            if (const std::uint32_t copies = apply_window(excursion); copies > 0) {
                next_slot(*trunk_);
                push(excursion, copies, false);
            }
        }
        if (depth_ > 0) {
            const std::size_t length = history_.size();
            const PastEvent last = length > 0 ? history_.back() : PastEvent{};
            grow_waiting();
            history_.resize(length);  // a copy that was forced before the last event has written over it
            if (length > 0) history_.back() = last;
        }
        if (mark.cell < 0) return;
        mark.weight = 1;
        was_in_base = grid_->is_base(mark.cell);
        advance(*trunk_, mark, was_in_base);
    }
}

SplittingTree::Growth SplittingTree::grow(std::uint64_t seed, std::uint64_t number) {
    stream_ = Stream(mix_bits(seed + 1), number);
    growth_ = {0, copy_cost_, 0};
    damping_ = 1;
    next_damping_ = work_limit_;
    depth_ = 0;
    history_.clear();
    Particle& first = grid_->base >= 0 ? *trunk_ : *current_;
    first.start(seed, number);
    end_ = grid_->horizon;
    if (grid_->warm_up > 0) {
        const Time start =
            grid_->warm_up + static_cast<Time>(stream_.uniform() * static_cast<double>(grid_->warm_up));
        while (first.step(start)) {
            if (++growth_.work > max_steps_) refuse_endless(first);
        }
        end_ += start;
    }
    Mark mark;
    locate(first, mark, false, false);
    if (observer_ != nullptr) observer_->began(mark.cell);
    if (grid_->base >= 0) {
        grow_trunk(mark);
    } else if (!settle(first, mark, false)) {
        follow(mark);
        grow_waiting();
    }
    return growth_;
}

}  // namespace tokenrace::core
