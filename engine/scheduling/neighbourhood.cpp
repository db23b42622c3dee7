#include "engine/scheduling/neighbourhood.hpp"

#include <cmath>

#include "engine/scheduling/routing.hpp"

namespace tokenrace::core::scheduling {
namespace {

// Chances.
constexpr double kFromLastJob = 0.8;          // a path ends at the makespan, when that is sought
constexpr double kShortPath = 0.5;            // only the end of the path is looked at
constexpr double kOffPath = 0.03;             // any step moves
constexpr double kOffPathWhenTangled = 0.15;  // the same with set-ups or blocking, where that may pay at once
constexpr double kNewWay = 0.4;
constexpr double kExchange = 0.4;  // another step takes the way that was left
constexpr double kRegroup = 0.2;
constexpr double kSlide = 0.08;
constexpr double kOvertake = 0.25;
constexpr double kPassOneMore = 0.45;
constexpr double kOvertakeOneMore = 0.5;
constexpr double kKeepTurns = 0.5;
constexpr double kBold = 0.75;

/// How many positions a move looks through for a neighbour on a unit, for each unit of the shop.
constexpr std::size_t kReach = 30;

Direction either(MoveRng& rng) {
    return rng.chance(0.5) ? Direction::sooner : Direction::later;
}

}  // namespace

Neighbourhood::Neighbourhood(const Workload& work, const Scorer& scorer, const Decoder& decoder,
                             Sequence& sequence, MoveRng& rng)
    : work_(&work),
      scorer_(&scorer),
      decoder_(&decoder),
      sequence_(&sequence),
      rng_(&rng),
      rearranger_(work, decoder, sequence),
      has_ways_(std::ranges::any_of(work.steps, [](const Step& step) { return step.way_count > 1; })) {}

void Neighbourhood::refresh() {
    costly_.clear();
    last_ = kNone;
    const std::span<const Time> ends = decoder_->ends();
    for (ShopIndex job = 0; job < work_->orders.size(); ++job) {
        const StepId last = last_step(*work_, job, ends, sequence_->ways);
        if (last == kNone) continue;
        if (last_ == kNone || ends[last] > ends[last_]) last_ = last;
        if (scorer_->pressure(job, ends[last]) > 0) costly_.push_back(last);
    }
}

StepId Neighbourhood::pick_end() {
    if (costly_.empty() || rng_->chance(scorer_->seeks_makespan() ? kFromLastJob : 0.02)) return last_;
    const auto urgency = [&](StepId id) {
        const Order& order = work_->orders[work_->steps[id].job];
        if (work_->objective == Objective::tardiness) return order.weight;
        if (work_->objective != Objective::late) return 0.0;
        return order.weight / (static_cast<double>(decoder_->ends()[id]) - order.due + work_->mean_length);
    };
    const StepId first = costly_[rng_->below(costly_.size())], second = costly_[rng_->below(costly_.size())];
    return urgency(second) > urgency(first) ? second : first;
}

void Neighbourhood::trace_path(StepId end) {
    path_.clear();
    waits_.clear();
    const std::size_t most = !scorer_->seeks_makespan() && rng_->chance(kShortPath) ? 30 : work_->size();
    for (StepId id = end; id != kNone && path_.size() < most; id = decoder_->slot(id).cause) {
        if (!is_in_use(id)) continue;
        path_.push_back(id);
        if (decoder_->slot(id).rival != kNone) waits_.push_back(id);
    }
}

StepId Neighbourhood::neighbour(StepId id, Direction direction) const {
    if (decoder_->units(id).empty()) return kNone;
    const UnitIndex unit = decoder_->units(id)[0];
    const std::uint32_t onward = direction == Direction::sooner ? kNone : 1;
    std::size_t left = kReach * work_->units.size();
    for (std::uint32_t at = decoder_->position(id) + onward; at < work_->size() && left-- > 0; at += onward) {
        if (std::ranges::count(decoder_->units(sequence_->order[at]), unit) > 0) return sequence_->order[at];
    }
    return kNone;
}

// The order is nearly that of the starts, so this is nearly the first position that starts no sooner.
std::uint32_t Neighbourhood::position_at(Time time) const {
    std::uint32_t low = 0;
    for (std::uint32_t high = work_->size() - 1; low < high;) {
        const std::uint32_t middle = (low + high) / 2;
        decoder_->slot(sequence_->order[middle]).start < time ? low = middle + 1 : high = middle;
    }
    return low;
}

// Reverses the two on their unit, and perhaps takes one of them further.
bool Neighbourhood::pass(StepId id, StepId rival) {
    const Direction direction = either(*rng_);
    const StepId moved = direction == Direction::sooner ? id : rival;
    StepId passed = direction == Direction::sooner ? rival : id;
    while (rng_->chance(kPassOneMore)) {
        const StepId next = neighbour(passed, direction);
        if (next == kNone) break;
        passed = next;
    }
    return rearranger_.carry({&moved, 1}, decoder_->position(passed), direction, rng_->chance(kKeepTurns));
}

// Reverses their executions at every station that they share: all of them, or from here on, or up to here.
void Neighbourhood::overtake(StepId id, StepId rival) {
    const Direction direction = either(*rng_);
    const bool is_sooner = direction == Direction::sooner;
    StepId moved = is_sooner ? id : rival, passed = is_sooner ? rival : id;
    while (rng_->chance(kOvertakeOneMore)) {
        const StepId next = neighbour(passed, direction);
        if (next == kNone) break;
        passed = next;
    }
    const Execution& own = work_->executions[work_->steps[moved].execution];
    const Execution& other = work_->executions[work_->steps[passed].execution];
    const std::uint32_t extent = rng_->below(3);
    targets_.clear();
    for (StepId step = own.first; step < own.last; ++step) {
        std::uint32_t& target = targets_.emplace_back(is_sooner ? work_->size() : 0);
        if (step == moved) target = decoder_->position(passed);
        if (step == moved || !is_in_use(step) || (extent == 1 && step < moved) ||
            (extent == 2 && step > moved))
            continue;
        // Of a station that is visited often, only the nearest visit counts.
        std::uint32_t least = kNone;
        for (StepId met = other.first; met < other.last; ++met) {
            if (!is_in_use(met) || way_of(met).station != way_of(step).station) continue;
            const std::uint32_t gap = is_sooner ? decoder_->position(step) - decoder_->position(met)
                                                : decoder_->position(met) - decoder_->position(step);
            if (gap < std::min(least, work_->size())) least = gap, target = decoder_->position(met);
        }
    }
    rearranger_.shift(work_->steps[moved].execution, targets_, direction);
    is_far_ = true;
}

// Moves a whole execution in time. Going sooner, it may also be spared some of its waits.
void Neighbourhood::slide(StepId id, Direction direction) {
    const std::uint32_t index = work_->steps[id].execution;
    const Execution& own = work_->executions[index];
    const double span = static_cast<double>(decoder_->ends()[last_]) / work_->mean_length + 2;
    const double distance =
        work_->mean_length * std::pow(span, rng_->share()) * (direction == Direction::sooner ? -1 : 1);
    const bool is_hurried = rng_->chance(0.5);
    const double wait = work_->mean_length * rng_->share();
    targets_.clear();
    double clock = -1;
    for (StepId step = own.first; step < own.last; ++step) {
        const Slot& slot = decoder_->slot(step);
        double time = std::max(static_cast<double>(slot.start) + distance,
                               static_cast<double>(work_->steps[step].release));
        if (clock >= 0) time = is_hurried ? clock + wait : std::max(time, clock);
        if (is_in_use(step)) clock = time + static_cast<double>(slot.end - slot.start);
        targets_.push_back(position_at(static_cast<Time>(std::min(time, static_cast<double>(kNever)))));
    }
    rearranger_.shift(index, targets_, direction);
    is_far_ = true;
}

bool Neighbourhood::change_way(StepId id) {
    const Step& step = work_->steps[id];
    if (step.way_count == 1) return false;
    const WayId old = sequence_->ways[id];
    const auto draw = [&] {
        return step.first_way + (old - step.first_way + 1 + rng_->below(step.way_count - 1)) % step.way_count;
    };
    WayId way = draw();
    if (const WayId second = draw(); work_->ways[second].work < work_->ways[way].work) way = second;
    rearranger_.set_way(id, way);
    const auto same_machine = [&](const Way& a, const Way& b) {
        return a.station == b.station && a.only_unit == b.only_unit;
    };

    if (rng_->chance(kExchange)) {
        // A step nearby leaves the machine in exchange.
        const std::uint32_t onward = rng_->chance(0.5) ? kNone : 1;
        std::size_t left = kReach * work_->units.size();
        for (std::uint32_t at = decoder_->position(id) + onward; at < work_->size() && left-- > 0;
             at += onward) {
            const StepId other = sequence_->order[at];
            const Step& met = work_->steps[other];
            if (met.way_count == 1 || !is_in_use(other) || !same_machine(way_of(other), work_->ways[way]) ||
                rng_->chance(0.4))
                continue;
            WayId back = met.first_way + rng_->below(met.way_count);
            for (WayId k = met.first_way; k < met.first_way + met.way_count; ++k) {
                if (same_machine(work_->ways[k], work_->ways[old])) back = k;
            }
            rearranger_.set_way(other, back);
            break;
        }
    }
    if (rng_->chance(0.5)) return true;
    const double time =
        static_cast<double>(decoder_->slot(id).start) + 3 * work_->mean_length * rng_->wobble();
    const std::uint32_t target = position_at(static_cast<Time>(time));
    rearranger_.carry({&id, 1}, target,
                      target < decoder_->position(id) ? Direction::sooner : Direction::later, false);
    return true;
}

bool Neighbourhood::change_option(StepId id) {
    const std::uint32_t execution = work_->steps[id].execution;
    const auto start_of = [](const Branching& branching) { return branching.bounds.front(); };
    const auto first =
        std::ranges::lower_bound(work_->branchings, work_->executions[execution].first, {}, start_of);
    const auto last =
        std::ranges::lower_bound(work_->branchings, work_->executions[execution].last, {}, start_of);
    if (first == last) return false;
    const auto index =
        static_cast<std::size_t>(first - work_->branchings.begin()) + rng_->below(last - first);
    const std::uint32_t count = work_->branchings[index].option_count();
    const std::vector<StepId>& bounds = work_->branchings[index].bounds;
    const std::uint32_t old = sequence_->options[index], option = (old + 1 + rng_->below(count - 1)) % count;
    // The new steps are spread over the positions of the old.
    std::uint32_t from = kNone, to = 0;
    for (StepId step = bounds[old]; step < bounds[old + 1]; ++step) {
        if (is_in_use(step))
            from = std::min(from, decoder_->position(step)), to = std::max(to, decoder_->position(step));
    }
    if (from == kNone) return false;
    rearranger_.set_option(index, option);
    apply_options(*work_, execution, *sequence_, *rng_);
    const Execution& own = work_->executions[execution];
    targets_.assign(own.last - own.first, 0);
    const std::uint64_t length = bounds[option + 1] - bounds[option];
    for (StepId step = bounds[option]; step < bounds[option + 1]; ++step)
        targets_[step - own.first] =
            from + static_cast<std::uint32_t>((to - from) * std::uint64_t{step - bounds[option]} /
                                              std::max<std::uint64_t>(length - 1, 1));
    rearranger_.shift(execution, targets_, Direction::later);
    return true;
}

// Takes a step, or the run of its family around it, past the next run on its unit or to the next of its
// family.
bool Neighbourhood::regroup(StepId id) {
    constexpr int kMostPassed = 40;
    const Direction direction = either(*rng_);
    const std::uint32_t family = way_of(id).family;
    group_.assign(1, id);
    const auto extend = [&](Direction side, bool joins) {
        StepId next = neighbour(id, side);
        for (; next != kNone && way_of(next).family == family; next = neighbour(next, side)) {
            if (joins) group_.push_back(next);
        }
        return next;
    };
    const bool is_whole = rng_->chance(0.6);
    if (is_whole) extend(direction == Direction::sooner ? Direction::later : Direction::sooner, true);
    StepId passed = extend(direction, is_whole);
    if (passed == kNone) return false;
    const bool seeks_family = rng_->chance(0.6);
    for (int count = 0; count < kMostPassed; ++count) {
        const StepId next = neighbour(passed, direction);
        if (next == kNone || way_of(next).family == family) break;
        if (!seeks_family && way_of(next).family != way_of(passed).family && rng_->chance(0.6)) break;
        passed = next;
    }
    return rearranger_.carry(group_, decoder_->position(passed), direction, rng_->chance(0.3));
}

bool Neighbourhood::move() {
    if (rng_->chance(work_->can_block || work_->has_setups ? kOffPathWhenTangled : kOffPath)) {
        path_.assign(1, rng_->below(work_->size()));
        if (!is_in_use(path_[0])) return false;
        waits_.clear();
    } else {
        trace_path(pick_end());
    }
    const StepId any = path_[rng_->below(path_.size())];
    if (has_ways_ && work_->steps[any].way_count > 1 && rng_->chance(kNewWay)) return change_way(any);
    if (!work_->branchings.empty() && rng_->chance(0.15) && change_option(any)) return true;
    if (work_->has_setups && rng_->chance(kRegroup)) return regroup(any);
    const StepId id = waits_.empty() ? any : waits_[rng_->below(waits_.size())];
    const StepId rival = waits_.empty() ? neighbour(id, Direction::sooner) : decoder_->slot(id).rival;
    if (rival == kNone || rng_->chance(kSlide)) {
        const Direction direction = either(*rng_);
        slide(direction == Direction::sooner || rival == kNone ? path_[0] : rival, direction);
        return true;
    }
    if (work_->steps[id].execution == work_->steps[rival].execution || !rng_->chance(kOvertake))
        return pass(id, rival);
    overtake(id, rival);
    return true;
}

std::optional<Change> Neighbourhood::propose() {
    rearranger_.begin();
    is_far_ = false;
    if (!move()) rearranger_.undo();
    std::optional<Change> change = rearranger_.change();
    if (change && work_->can_block) change->is_bold = rng_->chance(kBold);
    if (change && !work_->can_block) change->leaves_gaps = is_far_;
    return change;
}

}  // namespace tokenrace::core::scheduling
