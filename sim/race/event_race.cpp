#include "sim/race/event_race.hpp"

#include <utility>

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostListedNeighbours = 64;

bool races(const Net& net, TransitionId t) {
    return net.is_move(t) || net.is_uncontrollable(t);
}

bool has_arc(std::span<const Arc> arcs, PlaceId p) {
    return std::ranges::binary_search(arcs, p, {}, &Arc::place);
}

bool has_rivals(const Net& net, TransitionId t) {
    return std::ranges::any_of(net.inputs(t), [&](const Arc& arc) {
        return has_arc(net.outputs(t), arc.place) &&
               std::ranges::any_of(net.watchers(arc.place), [&](TransitionId rival) {
                   return net.is_move(rival) && (rival != t || has_arc(net.reads(t), arc.place));
               });
    });
}

}  // namespace

EventRace::EventRace(const Net& net, const RunOptions& options)
    : net_(&net),
      options_(options),
      watch_(net, options, true),
      clocks_(net),
      hazards_(net.transition_count()),
      runners_(net.transition_count()) {
    compile();
}

void EventRace::compile() {
    const Net& net = *net_;
    std::vector<bool> decides_end(net.place_count(), net.goal_kind() == Goal::Kind::exactly);
    for (const Arc& term : net.model().goal.tokens) decides_end[term.place] = true;
    for (const Constraint& constraint : net.model().constraints) {
        for (const Arc& term : constraint.terms) decides_end[term.place] = true;
    }
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        Duties duties{false, has_rivals(net, t), false, net.is_uncontrollable(t)};
        std::vector<TransitionId> neighbours{t};
        for (const Arc& change : net.changes(t)) {
            const auto watchers = net.watchers(change.place);
            duties.may_end_run = duties.may_end_run || decides_end[change.place];
            duties.by_place = duties.by_place || neighbours.size() + watchers.size() > kMostListedNeighbours;
            if (!duties.by_place) neighbours.insert(neighbours.end(), watchers.begin(), watchers.end());
        }
        std::erase_if(neighbours, [&](TransitionId other) { return !races(net, other); });
        std::ranges::sort(neighbours);
        neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
        neighbours_.append(neighbours);
        duties_.push_back(duties);

        const std::span<const Arc> inputs = net.inputs(t);
        Runner& runner = runners_[t] = {{}, net.servers(t)};
        if (net.role(t) == Role::exponential)
            runner.rate = std::max(net.rate(t), std::numeric_limits<double>::min());
        runner.is_plain = !inputs.empty() && inputs.size() <= 2 && inputs.front().weight == 1 &&
                          inputs.back().weight == 1 && net.reads(t).empty() && net.inhibitors(t).empty();
        if (runner.is_plain) runner.inputs = {inputs.front().place, inputs.back().place};
    }
}

// Gives `t` the hazard or the clocks of its degree.
[[gnu::always_inline]] inline void EventRace::follow_marking(TransitionId t) {
    Runner& runner = runners_[t];
    const Tokens degree =
        runner.is_plain ? std::min({runner.servers, marking_[runner.inputs[0]], marking_[runner.inputs[1]]})
                        : net_->degree(t, marking_);
    if (runner.rate > 0) {
        const Tokens before = std::exchange(runner.degree, degree);
        if (before == degree) return;
        if (before > 0) hazards_.erase(t);
        if (degree > 0) hazards_.insert(t, runner.rate * degree);
    } else if (degree != clocks_.count(t)) {
        follow_clocks(t, degree);
    }
}

void EventRace::follow_clocks(TransitionId t, Tokens degree) {
    const Net& net = *net_;
    const Tokens missing = degree - clocks_.count(t);
    if (missing < 0) return clocks_.trim(t, degree);
    if (clocks_.has_fixed_delay(t)) return clocks_.start(t, clocks_.now() + net.delay(t), missing);
    check_drawn_clocks(net, t, std::max<std::size_t>(clocks_.stored(), degree));
    for (Tokens i = 0; i < missing; ++i) clocks_.start(t, clocks_.now() + draw_ticks(net, t, stream_), 1);
}

// Step 2 of the calendar rule, where it takes more than step 3 would.
void EventRace::restart_rivals(TransitionId t) {
    const Net& net = *net_;
    for (const Arc& arc : net.inputs(t)) marking_[arc.place] -= arc.weight;
    for (const Arc& arc : net.inputs(t)) {
        for (const TransitionId rival : net.watchers(arc.place)) {
            if (net.is_move(rival) && clocks_.count(rival) > 0)
                clocks_.trim(rival, net.degree(rival, marking_));
        }
    }
    for (const Arc& arc : net.inputs(t)) marking_[arc.place] += arc.weight;
}

[[gnu::always_inline]] inline void EventRace::fire(TransitionId t) {
    const Net& net = *net_;
    const Duties duties = duties_[t];
    const auto follow_watchers_of = [&](std::span<const Arc> arcs) {
        for (const Arc& arc : arcs) {
            for (const TransitionId other : net.watchers(arc.place)) {
                if (races(net, other)) follow_marking(other);
            }
        }
    };
    if (duties.restarts_rivals) restart_rivals(t);
    net.fire(t, marking_);
    for (const TransitionId other : neighbours_[t]) follow_marking(other);
    if (duties.by_place) follow_watchers_of(net.changes(t));
    if (duties.restarts_rivals) follow_watchers_of(net.inputs(t));
    if (options_.memory == Memory::restart && duties.deviates) {
        for (const TransitionId move : net.moves()) {
            if (clocks_.count(move) == 0) continue;
            clocks_.trim(move, 0);
            follow_marking(move);
        }
    }
}

std::optional<Outcome> EventRace::outcome_here() {
    const Net& net = *net_;
    if (!net.model().constraints.empty() && !net.satisfies_constraints(marking_)) return Outcome::violated;
    if (net.goal_kind() == Goal::Kind::deadlock) return std::nullopt;
    if (net.goal_kind() == Goal::Kind::at_least)
        return net.is_goal(marking_) ? std::optional(Outcome::reached) : std::nullopt;
    const Marking& goal = net.goal_marking();
    if (marking_[short_of_goal_] != goal[short_of_goal_]) return std::nullopt;
    const auto differs = std::ranges::mismatch(marking_, goal).in1;
    if (differs == marking_.end()) return Outcome::reached;
    short_of_goal_ = static_cast<PlaceId>(differs - marking_.begin());
    return std::nullopt;
}

Outcome EventRace::play(RunResult& result, Schedule* trace) {
    const Time limit = time_limit(options_);
    HazardBudget budget;
    budget.renew(stream_);
    Time checked_at = result.duration;
    for (std::uint64_t next_check = watch_.next_check(result.firings);;) {
        const Time now = clocks_.now();
        const Time wait = clocks_.next_due() - now;
        const double hazard = wait == 0 ? 0 : hazards_.total();
        const bool by_chance = !budget.survives(hazard, wait);
        const Time then = now + (by_chance ? budget.ticks_to_firing(hazard, wait) : wait);
        if (then > limit) return outcome_when_race_stops(*net_, marking_);
        clocks_.advance_to(then);
        const TransitionId t = by_chance ? hazards_.draw(hazard, stream_) : clocks_.take_due(stream_);
        if (by_chance) budget.renew(stream_);
        fire(t);
        result.duration = then;
        result.deviated = result.deviated || duties_[t].deviates;
        ++result.firings;
        if (trace != nullptr) trace->push_back({t, then});
        if (duties_[t].may_end_run) {
            if (const auto outcome = outcome_here()) return *outcome;
        }
        if (result.firings == next_check) [[unlikely]] {
            if (const auto outcome = outcome_at(*net_, marking_)) return *outcome;
            const bool stood_still = std::exchange(checked_at, then) == then;
            if (const auto outcome = watch_.check(marking_, result.firings, stood_still)) return *outcome;
            next_check = watch_.next_check(result.firings);
        }
    }
}

RunResult EventRace::resume(MarkingView marking, std::span<const Clock> clocks, Stream stream,
                            RunResult so_far, Schedule* trace) {
    if (const auto outcome = outcome_at(*net_, marking)) {
        so_far.outcome = *outcome;
        return so_far;
    }
    marking_.assign(marking.begin(), marking.end());
    stream_ = stream;
    hazards_.clear();
    for (Runner& runner : runners_) runner.degree = 0;
    clocks_.restart_at(so_far.duration);
    for (const Clock& clock : clocks)
        clocks_.start(clock.transition, so_far.duration + clock.remaining, clock.count);
    for (const TransitionId t : net_->present()) {
        if (races(*net_, t)) follow_marking(t);
    }
    so_far.outcome = play(so_far, trace);
    return so_far;
}

RunResult EventRace::run(std::uint64_t number, Schedule* trace) {
    return resume(net_->initial_marking(), {}, Stream(options_.seed, number), {}, trace);
}

}  // namespace tokenrace::core
