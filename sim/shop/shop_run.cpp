#include "sim/shop/shop_run.hpp"

#include <cassert>

#include "engine/support/interrupt.hpp"
#include "sim/shop/objective_sum.hpp"
#include "sim/shop/shop_luck.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kFiringsBetweenChecks = 4093;  // a prime, so out of step with any cycle of events

ObjectiveSum objective_sum_of(const ShopRun& run) {
    const Objective objective = run.options().objective;
    ObjectiveSum sum(objective, run.scale(), run.now());
    for (ShopIndex job = 0; objective != Objective::makespan && job < run.shop().jobs.size(); ++job) {
        const ShopJobState& counts = run.state().jobs[job];
        if (is_made(run.shop().jobs[job], counts.finished)) sum.add(run.shop().jobs[job], counts.finish);
    }
    return sum;
}

}  // namespace

ShopRun::ShopRun(std::shared_ptr<const ShopPlant> plant, std::shared_ptr<ShopPolicy> policy,
                 const ShopRunOptions& options)
    : plant_(std::move(plant)), policy_(std::move(policy)), shop_(plant_->compiled.get()), options_(options) {
    options_.max_time = std::min(options_.max_time, kBeyondRuns - 1);
    set_observer(nullptr);
    start(0, 0);
}

void ShopRun::set_observer(ShopObserver* observer) {
    observer_ = observer;
    is_plain_ = plant_->is_plain && observer == nullptr && !options_.is_told;
}

void ShopRun::take_policy() {
    ranking_ = policy_->ranking.get();
    picks_ = policy_->picks;
    watches_ = policy_->watches;
    notes_ = policy_->first_notes;
}

void ShopRun::set_policy(const std::shared_ptr<ShopPolicy>& policy) {
    const bool is_reordered = policy->ranking.get() != ranking_;
    const auto for_each_waiting = [&](const auto& visit) {
        for (const ShopPart& part : state_.parts) {
            const bool waits = part.phase == Phase::unbegun || part.phase == Phase::waiting;
            if (waits && part.step != kNoShopIndex &&
                shop_->steps[part.step].kind == CompiledShop::Step::Kind::work)
                visit(part.step);
        }
    };
    const auto mark = [&](bool is_set) {
        for_each_waiting([&](ShopIndex step) {
            for (const ShopIndex way : shop_->exits[step]) {
                const BitRow& row = plant_->queues[shop_->ways[way].queue].ways;
                is_set ? row.set(state_.bits.data(), ranking_->position(way))
                       : row.clear(state_.bits.data(), ranking_->position(way));
            }
        });
    };
    if (is_reordered) mark(false);
    policy_ = policy;
    take_policy();
    if (is_reordered) mark(true);
    if (watches_) for_each_waiting([&](ShopIndex step) { policy_->note_waiting(*this, step, 1); });
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) {
        state_.queues[queue].alarm = 0;
        wake(queue);
    }
}

void ShopRun::hand_over(std::shared_ptr<ShopPolicy> policy, std::uint64_t firings) {
    assert(policy->ranking.get() == ranking_ && policy->watches == watches_);
    policy_ = std::move(policy);
    picks_ = policy_->picks;
    options_.max_firings = state_.firings + firings;
    options_.max_time = kBeyondRuns - 1;
}

void ShopRun::start(std::uint64_t seed, std::uint64_t number) {
    throw_if_interrupted();
    state_ = plant_->blank;
    take_policy();
    state_.luck = derive_seed(seed, number);
    state_.next_check = std::min(kFiringsBetweenChecks, options_.max_firings);
    if (plant_->has_endless_jobs && (options_.is_open_ended || state_.executions_left == 0))
        state_.executions_left = kUnlimited;
    for (ShopIndex index = 0; index < state_.units.size(); ++index) {
        ShopUnit& unit = state_.units[index];
        unit.luck = mix_bits(state_.luck ^ plant_->unit_keys[index]);
        const Time length = draw(law_of_unit(index), unit.luck);
        if (is_plain_) {
            unit.clock.start(length, 0);
            if (unit.is_down) unit.use = UnitUse::down;
            state_.timers.put(index, length);
        } else {
            unit.clock.wind(length);
            if (unit.is_down) {
                tell(Event::failure, index);
                call_crew(index);
            }
            refresh_unit(index);
        }
    }
    for (const ShopIndex job : plant_->arriving)
        state_.arrivals[job].luck = mix_bits(state_.luck ^ plant_->job_keys[job]);
    if (is_plain_) state_.timers.settle();
    for (const ShopIndex job : plant_->by_release) {
        if (opening_time(shop_->jobs[job]) > 0) break;
        ++state_.released;
        is_plain_ ? release_plain(job) : release_job(job);
    }
    state_.timers.set(state_.units.size(), loose_due());
    for (const ShopIndex job : plant_->running) start_running(job);
    if (state_.are_crews_due) serve_crews();
    if (state_.executions_left == 0) state_.outcome = Outcome::reached;
}

// In a plain shop a resource, its queue and its unit have one number. These four do what the general events
// would, and tests hold them to it.

void ShopRun::release_plain(ShopIndex job) {
    ShopJobState& counts = state_.jobs[job];
    if (counts.is_released) return;
    const CompiledShop::Job& of = shop_->jobs[job];
    counts.is_released = counts.is_offered = true;
    counts.count_inside(1, now());
    counts.part = static_cast<ShopIndex>(state_.parts.size());
    ShopPart& part = state_.parts.emplace_back();
    part.since = part.entered = std::min(of.release, now());
    part.step = of.first_step;
    part.phase = Phase::unbegun;
    part.has_worked = of.has_begun;
    state_.steps[of.first_step] = {counts.part, counts.part};
    const ShopIndex queue = shop_->ways[of.first_way].queue;
    plant_->queues[queue].ways.set(state_.bits.data(), ranking_->position(of.first_way));
    ++state_.queues[queue].ways;
    plant_->awake.set(state_.bits.data(), queue);
    if (watches_) policy_->note_waiting(*this, of.first_step, 1);
}

[[gnu::always_inline]] inline void ShopRun::start_plain(ShopIndex way, ShopIndex machine) {
    const ShopPlant::PlainWay& plain = plant_->plain_ways[way];
    const Time now = state_.now;
    const ShopIndex index = state_.steps[plain.step].first;
    ShopPart& part = state_.parts[index];
    ShopUnit& unit = state_.units[machine];
    state_.steps[plain.step] = {};
    plant_->queues[machine].ways.clear(state_.bits.data(), ranking_->position(way));
    --state_.queues[machine].ways;
    state_.queues[machine].alarm = 0;
    ShopJobState& job = state_.jobs[plain.job];
    job.supply = 0;
    job.begun = 1;
    job.is_offered = false;
    state_.starts[way] = 1;
    ++state_.started;
    ++state_.firings;
    ++state_.under_way;
    part.way = way;
    part.since = now;
    part.longest = 0;
    part.first_unit = machine;
    part.phase = Phase::work;
    part.has_worked = true;
    part.has_given_work = false;
    part.clock.start(plain.work >= 0 ? plain.work : draw_work(part), now);
    unit.part = index;
    unit.family = plain.family;
    unit.turn_to(UnitUse::work, now);
    state_.timers.set(machine, std::min(unit.clock.due, part.clock.due));
    if (watches_) policy_->note_waiting(*this, plain.step, -1);
}

[[gnu::always_inline]] inline void ShopRun::finish_plain(ShopIndex machine) {
    const Time now = state_.now;
    ShopUnit& unit = state_.units[machine];
    const ShopIndex index = unit.part;
    ShopPart& part = state_.parts[index];
    const ShopPlant::PlainWay& plain = plant_->plain_ways[part.way];
    std::uint64_t* const bits = state_.bits.data();
    state_.timers.set(machine, unit.clock.due);
    unit.part = part.first_unit = kNoShopIndex;
    unit.turn_to(UnitUse::idle, now);
    part.clock.due = kNever;
    --state_.under_way;
    wake(machine);
    if (plain.next_queue == kNoShopIndex) return finish_execution(index, plain.job);
    part.phase = Phase::waiting;
    part.step = plain.next;
    part.since = now;
    state_.steps[plain.next] = {index, index};
    plant_->queues[plain.next_queue].ways.set(bits, ranking_->position(part.way + 1));
    ++state_.queues[plain.next_queue].ways;
    plant_->awake.set(bits, plain.next_queue, state_.units[plain.next_queue].use == UnitUse::idle);
    if (watches_) policy_->note_waiting(*this, plain.next, 1);
}

[[gnu::always_inline]] inline void ShopRun::toggle_plain(ShopIndex machine) {
    const Time now = state_.now;
    ShopUnit& unit = state_.units[machine];
    const ShopPlant::Failures& laws = plant_->resource_failures[machine];
    const std::array by_state{&laws.uptime, &laws.repair};
    state_.has_deviated = true;
    unit.is_down = !unit.is_down;
    unit.clock.start(draw(*by_state[unit.is_down ? 1 : 0], unit.luck), now);
    Time due = unit.clock.due;
    if (unit.part == kNoShopIndex) {
        unit.turn_to(unit.is_down ? UnitUse::down : UnitUse::idle, now);
        wake(machine);
    } else {
        Countdown& work = state_.parts[unit.part].clock;
        if (unit.is_down) lose_work(unit.part);
        work.run_if(!unit.is_down, now);
        unit.turn_to(unit.is_down ? UnitUse::down : UnitUse::work, now);
        due = std::min(due, work.due);
    }
    state_.timers.set(machine, due);
}

void ShopRun::hold(ShopIndex queue, Time until) {
    plant_->awake.clear(state_.bits.data(), queue);
    Time& alarm = state_.queues[queue].alarm;
    const Time wanted = until > now() && until < kBeyondRuns ? until : 0;
    if (wanted != 0 && wanted != alarm) add_loose({wanted, LooseEvent::Kind::alarm, queue});
    alarm = wanted;
    if (until > now()) return;
    plant_->held.set(state_.bits.data(), queue);
    state_.has_held = true;
}

void ShopRun::wake_held() {
    std::uint64_t* const bits = state_.bits.data();
    for (ShopIndex queue = 0; (queue = plant_->held.first(bits)) != kNoShopIndex;) {
        plant_->held.clear(bits, queue);
        wake(queue);
    }
    state_.has_held = false;
}

void ShopRun::follow(ShopIndex queue, ShopPick pick) {
    if (pick.way == kWait) return hold(queue, pick.until);
    assert(can_start(pick.way));
    if (is_plain_) return start_plain(pick.way, shop_->ways[pick.way].queue);
    start_way(pick.way, part_for(pick.way));
    if (state_.are_crews_due) serve_crews();
}

/// Ends early when an operation of no length has made an event due.
template <bool kPlain>
[[gnu::always_inline]] inline void ShopRun::dispatch() {
    std::uint64_t* const bits = state_.bits.data();
    for (ShopIndex queue = 0; (queue = plant_->awake.first(bits)) != kNoShopIndex;) {
        if constexpr (kPlain) {
            const bool may = state_.units[queue].use == UnitUse::idle && state_.queues[queue].ways > 0;
            if (may && picks_) {
                const ShopPick pick = policy_->pick(*this, queue, false);
                if (pick.way == kWait || plant_->plain_ways[pick.way].queue != queue) {
                    follow(queue, pick);
                } else {
                    plant_->awake.clear(bits, queue);
                    start_plain(pick.way, queue);
                }
            } else {
                plant_->awake.clear(bits, queue);
                if (may) start_plain(ranking_->way_at(queue, plant_->queues[queue].ways.first(bits)), queue);
            }
        } else if (may_choose(queue)) {
            follow(queue, picks_ ? policy_->pick(*this, queue, false) : ShopPick{first_startable(queue)});
            if (state_.outcome) return;
        } else {
            plant_->awake.clear(bits, queue);
        }
        if (state_.timers.first_due() == state_.now) return;
    }
    if (state_.under_way == 0) end_standstill();
}

template <bool kPlain>
[[gnu::always_inline]] inline bool ShopRun::happen(Time until) {
    const Time due = state_.timers.first_due();
    if (due > std::min(until, options_.max_time)) [[unlikely]] {
        if (due >= kBeyondRuns && !options_.is_told && !has_prospect()) {
            if (!force_start()) state_.outcome = Outcome::deadlock;
            return !state_.outcome;
        }
        if (until > options_.max_time) state_.outcome = Outcome::cut_off;
        state_.now = std::max(state_.now, std::min(until, options_.max_time));
        return false;
    }
    state_.now = due;
    const ShopIndex slot = state_.timers.first_slot();
    if (slot >= state_.units.size()) {
        slot == state_.units.size() ? loose_event()
                                    : change_shift(slot - static_cast<ShopIndex>(state_.units.size()));
    } else if constexpr (kPlain) {
        const ShopUnit& unit = state_.units[slot];
        const bool ends =
            unit.clock.due != due || (unit.part != kNoShopIndex && state_.parts[unit.part].clock.due == due);
        ends ? finish_plain(slot) : toggle_plain(slot);
    } else {
        unit_event(slot);
    }
    if (!kPlain && state_.are_crews_due) serve_crews();
    if (++state_.firings >= state_.next_check) [[unlikely]]
        check_limits();
    if (state_.has_held) wake_held();
    return true;
}

void ShopRun::check_limits() {
    throw_if_interrupted();
    state_.next_check = std::min(state_.firings + kFiringsBetweenChecks, options_.max_firings);
    if (state_.outcome) return;
    if (state_.firings >= options_.max_firings) {
        state_.outcome = Outcome::cut_off;
    } else if (state_.started == state_.started_at_check && !options_.is_told &&
               state_.timers.first_due() > now() && plant_->awake.first(state_.bits.data()) == kNoShopIndex) {
        // Failures and shifts may go on for ever around work that cannot, or a policy that will not.
        const bool is_idle = state_.under_way == 0 && !has_news_to_come();
        if ((is_idle || !has_prospect()) && !force_start() && !has_prospect())
            state_.outcome = Outcome::deadlock;
    }
    state_.started_at_check = state_.started;
}

template <bool kPlain>
[[gnu::always_inline]] inline bool ShopRun::step_on(Time until) {
    if (state_.outcome) return false;
    if (state_.timers.first_due() > state_.now) {
        dispatch<kPlain>();
        if (state_.outcome) return false;
    }
    return happen<kPlain>(until);
}

bool ShopRun::step(Time until) {
    return is_plain_ ? step_on<true>(until) : step_on<false>(until);
}

void ShopRun::advance_to(Time until) {
    if (is_plain_) {
        while (step_on<true>(until)) {
        }
    } else {
        while (step(until)) {
        }
    }
}

void ShopRun::tell_time(Time time) {
    assert(options_.is_told && time >= now());
    while (!state_.outcome && happen<false>(time)) {
    }
    state_.now = time;
}

bool ShopRun::to_decision() {
    std::uint64_t* const bits = state_.bits.data();
    while (!state_.outcome) {
        if (state_.timers.first_due() > now()) {
            for (ShopIndex queue = 0; (queue = plant_->awake.first(bits)) != kNoShopIndex;) {
                if (may_choose(queue) && first_startable(queue) != kWait) return true;
                plant_->awake.clear(bits, queue);
            }
            const bool is_quiet = state_.under_way == 0 || state_.timers.first_due() >= kBeyondRuns;
            if (is_quiet && !has_prospect()) {
                if (!choices().empty()) return true;
                state_.outcome = Outcome::deadlock;
                break;
            }
        }
        happen<false>(kNever);
    }
    return false;
}

Time ShopRun::loose_due() const {
    const Time release = state_.released == plant_->by_release.size()
                             ? kNever
                             : opening_time(shop_->jobs[plant_->by_release[state_.released]]);
    return state_.loose.empty() ? release : std::min(release, state_.loose.front().due);
}

void ShopRun::add_loose(LooseEvent event) {
    if (event.due >= kBeyondRuns) return;
    state_.loose.push_back(event);
    std::ranges::push_heap(state_.loose, std::greater{});
    if (event.due < state_.timers.due(state_.units.size())) state_.timers.set(state_.units.size(), event.due);
}

void ShopRun::loose_event() {
    if (state_.loose.empty() || state_.loose.front().due > now()) {
        const ShopIndex job = plant_->by_release[state_.released++];
        is_plain_ ? release_plain(job) : release_job(job);
    } else {
        std::ranges::pop_heap(state_.loose, std::greater{});
        const auto [due, kind, index] = state_.loose.back();
        state_.loose.pop_back();
        if (kind == LooseEvent::Kind::part) part_event(index);
        if (kind == LooseEvent::Kind::arrival && state_.arrivals[index].gap.due == due)
            arrive_from_outside(index);
        if (kind == LooseEvent::Kind::alarm && state_.queues[index].alarm == due) wake(index);
    }
    state_.timers.set(state_.units.size(), loose_due());
}

double ShopRun::objective() const {
    return objective_sum_of(*this).value();
}

RunResult ShopRun::result() const {
    RunResult result{.outcome = state_.outcome.value_or(Outcome::cut_off),
                     .deviated = state_.has_deviated,
                     .duration = now(),
                     .firings = state_.firings};
    if (state_.outcome == Outcome::reached) result.objective = objective_sum_of(*this).ticks();
    return result;
}

void ShopRun::observe(std::vector<double>& features) const {
    features.assign(1 + 2 * shop_->ways.size(), 0);
    features[0] = scale().units(now());
    for (const ShopPart& part : state_.parts) {
        if (part.is_under_way()) ++features[2 + 2 * std::size_t{part.way}];
        if (part.is_under_way() || part.phase == Phase::gone || part.step == kNoShopIndex) continue;
        for (const ShopIndex way : shop_->exits[part.step]) ++features[1 + 2 * std::size_t{way}];
    }
    for (const ShopUnit& unit : state_.units) {
        const bool is_busy = unit.part != kNoShopIndex && state_.parts[unit.part].is_under_way();
        features.insert(features.end(),
                        {unit.is_down ? 1.0 : 0.0, unit.use == UnitUse::off_shift ? 1.0 : 0.0,
                         scale().units(unit.clock.age(now())),
                         is_busy ? scale().units(state_.parts[unit.part].clock.age(now())) : 0});
    }
    for (const ShopJobState& job : state_.jobs)
        features.insert(features.end(), {static_cast<double>(job.inside), static_cast<double>(job.finished)});
}

}  // namespace tokenrace::core
