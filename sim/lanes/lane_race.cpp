#include "sim/lanes/lane_race.hpp"

#include <utility>

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kNoStop = std::numeric_limits<std::uint64_t>::max();

Tokens clocks_needed(const Net& net, TransitionId t, MarkingView marking) {
    return std::min(net.degree(t, marking), net.delay(t) == 0 ? 1 : kUnlimitedServers);
}

}  // namespace

const LaneKernel& lane_kernel(InstructionSet wanted) {
    if (wanted == InstructionSet::scalar) return scalar_kernel;
#ifdef __x86_64__
    if (wanted == InstructionSet::best) wanted = InstructionSet::avx512;
    if (wanted >= InstructionSet::avx512 && avx512_kernel.lanes > 0 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return avx512_kernel;
    }
    if (wanted >= InstructionSet::avx2 && avx2_kernel.lanes > 0 && __builtin_cpu_supports("avx2"))
        return avx2_kernel;
#endif
    return portable_kernel;
}

LaneRace::LaneRace(const Net& net, const RunOptions& options, const LaneKernel& kernel)
    : net_(&net),
      options_(options),
      kernel_(kernel),
      compiled_(net, options.memory),
      termination_(net, options),
      time_limit_(termination_.time_limit() >> compiled_.grain_bits()),
      first_checks_(termination_.first_checks()),
      safe_at_start_(compiled_.safe_firings(net.initial_marking())),
      storage_(std::size_t{compiled_.row_count()} * kernel.lanes / CacheLine().cells.size() + 1),
      cells_(reinterpret_cast<LaneCell*>(storage_.data())),
      usage_sums_((net.place_count() + compiled_.transitions().size() + 1) * kernel.lanes),
      lanes_(kernel.lanes),
      marking_(net.place_count()) {
    std::fill_n(&cell(kEndlessRow, 0), kernel.lanes, kUnlimitedServers);
    for (LaneTransition& t : compiled_.clocked()) {
        t.clocks = std::max(clocks_needed(net, transition_of(t), net.initial_marking()), 1);
        std::fill_n(&cell(t.first_clock, 0), LaneNet::kMostClocks * kernel.lanes, kNoClock);
    }
    follow_clock_counts();
}

void LaneRace::follow_clock_counts() {
    start_cells_.clear();
    const auto add = [&](LaneRow row, std::int64_t value) {
        start_cells_.push_back({row * kernel_.lanes, static_cast<LaneCell>(value)});
    };
    add(kLeftLowRow, time_limit_ & kLowTimeMask);
    add(kLeftHighRow, time_limit_ >> kLowTimeBits);
    add(kDeviatedRow, 0);
    const Marking& marking = net_->initial_marking();
    compiled_.mark_simple();
    for (const LaneTransition& t : compiled_.clocked()) {
        const auto running = static_cast<std::uint32_t>(clocks_needed(*net_, transition_of(t), marking));
        for (std::uint32_t i = 0; i < t.clocks; ++i) add(t.first_clock + i, i < running ? t.delay : kNoClock);
    }
}

[[gnu::always_inline]] inline bool LaneRace::set_stop(std::uint32_t lane, std::uint64_t safe_firings) {
    Lane& state = lanes_[lane];
    const std::uint64_t firings = state.result->firings;
    const std::uint64_t allowed = std::min(safe_firings, trace_ == nullptr ? state.checks.next - firings : 1);
    state.stop_at = steps_ + allowed;
    if (allowed > 0) next_stop_ = std::min(next_stop_, state.stop_at);
    return allowed > 0;
}

[[gnu::flatten]] void LaneRace::start(std::uint32_t lane, std::uint64_t number, RunResult& result) {
    result = {};
    lanes_[lane] = {&result, steps_, 0, first_checks_};
    const Stream stream(options_.seed, number);
    const std::size_t lanes = kernel_.lanes;
    LaneCell* const column = cells_ + lane;
    column[kFirstRandomRow * lanes] = static_cast<LaneCell>(stream.low);
    column[(kFirstRandomRow + 1) * lanes] = static_cast<LaneCell>(stream.low >> 32);
    column[(kFirstRandomRow + 2) * lanes] = static_cast<LaneCell>(stream.high);
    column[(kFirstRandomRow + 3) * lanes] = static_cast<LaneCell>(stream.high >> 32);
    std::size_t at = kFirstPlaceRow * lanes;
#pragma GCC unroll 4
    for (const Tokens tokens : net_->initial_marking()) column[std::exchange(at, at + lanes)] = tokens;
    for (const auto [index, value] : start_cells_) column[index] = value;
    if (usage_ != nullptr) {
        for (std::size_t i = lane; i < usage_sums_.size(); i += kernel_.lanes) usage_sums_[i] = 0;
    }
    set_stop(lane, safe_at_start_);
}

bool LaneRace::fit_clocks(std::uint32_t lane) {
    for (LaneTransition& t : compiled_.clocked()) {
        const Tokens needed = clocks_needed(*net_, transition_of(t), marking_);
        if (needed > LaneNet::kMostClocks) return false;
        if (static_cast<std::uint32_t>(needed) > t.clocks) {
            t.clocks = needed;
            follow_clock_counts();
        }
        for (Tokens i = 0; i < needed; ++i)
            cell(t.first_clock + i, lane) = std::min(cell(t.first_clock + i, lane), t.delay);
    }
    return true;
}

void LaneRace::collect_usage(std::uint32_t lane, Time last_firing) {
    if (usage_ == nullptr) return;
    const Time end = lanes_[lane].result->duration;
    const auto rest = static_cast<double>(end - last_firing), grain = static_cast<double>(ticks(1));
    std::size_t i = lane;
    for (PlaceId p = 0; p < marking_.size(); ++p, i += kernel_.lanes)
        usage_->add_token_time(p, usage_sums_[i] * grain + marking_[p] * rest);
    for (const TransitionId t : compiled_.transitions()) {
        usage_->add_firings(t, static_cast<std::int64_t>(usage_sums_[i]));
        i += kernel_.lanes;
    }
    usage_->add_time(end);
}

void LaneRace::hand_over(std::uint32_t lane) {
    TimedState state{marking_, {}};
    std::vector<ClockAge> ages;
    for (const LaneTransition& t : compiled_.clocked()) {
        for (std::uint32_t i = 0; i < t.clocks && cell(t.first_clock + i, lane) < t.delay; ++i) {
            const TransitionId id = transition_of(t);
            const Time remaining = ticks(cell(t.first_clock + i, lane));
            if (!net_->is_move(id)) {
                ages.push_back({id, net_->delay(id) - remaining});
            } else {
                state.clocks.push_back({id, 1, remaining});
            }
        }
    }
    RunResult& result = *lanes_[lane].result;
    collect_usage(lane, result.duration);
    // The lanes go by rank, and a situation by transition.
    std::ranges::stable_sort(state.clocks, {}, &Clock::transition);
    std::ranges::stable_sort(ages, {}, &ClockAge::transition);
    NetRun& run = alone_ ? *alone_ : alone_.emplace(*net_, nullptr, options_);
    const auto seed = std::uint64_t{cell(kFirstRandomRow + 1, lane)} << 32 | cell(kFirstRandomRow, lane);
    run.start_at({state, kNoTransition, result.duration, ages, seed}, result.firings, result.deviated);
    result = finish_run(run, trace_, usage_);
}

[[gnu::always_inline]] inline bool LaneRace::has_met_goal(std::uint32_t lane) {
    const LaneProgram& program = compiled_.program();
    if (!program.has_goal_marking || program.constraints.first != program.constraints.last) return false;
    for (const LaneTerm* term = program.goal.first; term != program.goal.last; ++term) {
        const auto tokens = static_cast<Tokens>(cell(term->row, lane));
        if (tokens < term->weight || (program.goal_is_exact && tokens > term->weight)) return false;
    }
    return true;
}

bool LaneRace::attend(std::uint32_t lane) {
    const Net& net = *net_;
    Lane& state = lanes_[lane];
    RunResult& result = *state.result;
    const LaneCell fired = cell(kFiredRow, lane);
    const bool is_stuck = fired == compiled_.transitions().size();
    const std::int64_t left =
        std::int64_t{cell(kLeftHighRow, lane)} << kLowTimeBits | cell(kLeftLowRow, lane);
    result.duration = ticks(time_limit_ - left);
    result.deviated = cell(kDeviatedRow, lane) > 0;
    result.firings = steps_ - state.began - (is_stuck ? 1 : 0);
    if (trace_ == nullptr && usage_ == nullptr && has_met_goal(lane)) return false;
    for (PlaceId p = 0; p < marking_.size(); ++p)
        marking_[p] = static_cast<Tokens>(cell(kFirstPlaceRow + p, lane));
    if (trace_ != nullptr && !is_stuck) trace_->push_back({compiled_.transitions()[fired], result.duration});
    const Time last_firing = result.duration;
    std::optional<Outcome> outcome;
    if (is_stuck) {
        const bool is_pending =
            net.any_enabled(net.moves(), marking_) || net.any_enabled(net.uncontrollables(), marking_);
        outcome = outcome_when_stuck(net, marking_, is_pending);
        result.duration = termination_.end_when_stuck(*outcome, last_firing);
    } else {
        outcome = outcome_at(net, marking_);
    }
    if (!outcome && result.firings == state.checks.next)
        outcome = termination_.check(state.checks, marking_, result.firings, last_firing, true);
    if (outcome) {
        result.outcome = *outcome;
        collect_usage(lane, last_firing);
        return false;
    }
    if (fit_clocks(lane) && set_stop(lane, compiled_.safe_firings(marking_))) return true;
    hand_over(lane);
    return false;
}

LaneSet LaneRace::advance(LaneSet busy) {
    assert(next_stop_ > steps_);
    std::uint64_t left = next_stop_ - steps_;
    double* const sums = usage_ == nullptr ? nullptr : usage_sums_.data();
    LaneSet alarmed = kernel_.advance(compiled_.program(), cells_, sums, busy, left);
    steps_ = next_stop_ - left;
    if (left > 0) return alarmed;
    next_stop_ = kNoStop;
    for (std::uint32_t lane = 0; lane < kernel_.lanes; ++lane) {
        if (lanes_[lane].stop_at == steps_) alarmed |= LaneSet{1} << lane;
        if (lanes_[lane].stop_at > steps_) next_stop_ = std::min(next_stop_, lanes_[lane].stop_at);
    }
    return alarmed & busy;
}

void LaneRace::run(std::uint64_t first, std::span<RunResult> results, Schedule* trace, UsageMeter* usage) {
    trace_ = trace;
    usage_ = usage;
    next_stop_ = kNoStop;
    std::size_t started = 0;
    LaneSet busy = 0;
    for (std::uint32_t lane = 0; lane < kernel_.lanes && started < results.size(); ++lane, ++started) {
        start(lane, first + started, results[started]);
        busy |= LaneSet{1} << lane;
    }
    while (busy != 0) {
        for (LaneSet alarmed = advance(busy); alarmed != 0; alarmed &= alarmed - 1) {
            const auto lane = static_cast<std::uint32_t>(std::countr_zero(alarmed));
            if (attend(lane)) continue;
            if (started == results.size()) {
                busy &= ~(LaneSet{1} << lane);
            } else {
                start(lane, first + started, results[started]);
                ++started;
            }
        }
    }
}

}  // namespace tokenrace::core
