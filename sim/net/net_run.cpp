#include "sim/net/net_run.hpp"

#include <fmt/format.h>

#include "engine/support/interrupt.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

static_assert(kWait == kNoTransition);

Decision checked_decision(const Net& net, Controller& controller, const Situation& situation, Notes& notes) {
    throw_if_interrupted();
    const Decision decision = controller.decide(situation, notes);
    const TransitionId t = decision.transition;
    if (t == kNoTransition ||
        (t < net.transition_count() && net.is_move(t) && net.enabled(t, situation.state.marking)))
        return decision;
    throw InputError(fmt::format("the controller chose {}, which is not an enabled controllable transition",
                                 t < net.transition_count() ? "'" + net.name(t) + "'" : std::to_string(t)));
}

void require_simulable_laws(const Net& net) {
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) != Role::unknown) continue;
        throw InputError(
            fmt::format("transition '{}' has an unknown law, so the net can be planned for but not simulated",
                        net.name(t)));
    }
}

NetRun::Shared::Shared(std::shared_ptr<const Net> net, std::shared_ptr<Controller> policy,
                       const RunOptions& options)
    : kept(std::move(net)),
      controller(std::move(policy)),
      compiled(*kept),
      termination(*kept, options),
      looks_for_repeats(controller && controller->is_replayable() && kept->goal_kind() != Goal::Kind::none &&
                        std::ranges::count(kept->roles(), Role::drawn) > 0),
      limits(options) {}

NetRun::NetRun(std::shared_ptr<const Net> net, std::shared_ptr<Controller> controller,
               const RunOptions& options)
    : shared_(std::make_shared<Shared>(std::move(net), std::move(controller), options)),
      game_(shared_->compiled, options.memory, !shared_->controller) {
    start(options.seed, 0);
}

NetRun::NetRun(const Net& net, std::shared_ptr<Controller> controller, const RunOptions& options)
    : NetRun(std::shared_ptr<const Net>(std::shared_ptr<const Net>(), &net), std::move(controller), options) {
}

void NetRun::begin(TransitionId last, std::uint64_t firings, bool deviated) {
    last_ = last;
    firings_ = firings;
    guesses_ = 0;
    deviated_ = deviated;
    is_steered_ = false;
    outcome_ = outcome_at(net(), marking());
    checks_ = shared_->termination.first_checks(firings, now());
    earlier_.reset();
    notes_.clear();
    decision_.reset();
}

void NetRun::start(std::uint64_t seed, std::uint64_t number) {
    game_.start(plant_seed(seed, number));
    controller_seed_ = controller_seed(seed, number);
    begin(kNoTransition, 0, false);
}

void NetRun::start_at(const Situation& situation, std::uint64_t firings, bool deviated) {
    game_.start_at(situation, plant_seed(situation.seed, 0));
    controller_seed_ = controller_seed(situation.seed, 0);
    begin(situation.last, firings, deviated);
}

void NetRun::redraw(std::uint64_t seed) {
    game_.redraw(plant_seed(seed, 0));
    controller_seed_ = controller_seed(seed, 0);
}

void NetRun::find_race_tie() {
    find_first_due(
        game_.state(), [](TransitionId) { return false; }, shared_->tied);
}

Decision NetRun::decision() {
    if (outcome_) return {};
    if (!shared_->controller) {
        find_race_tie();
        return {game_.sampler().tie_winner(shared_->tied, marking())};
    }
    if (!decision_) {
        decision_ = checked_decision(net(), *shared_->controller, situation(), notes_);
        guesses_ += decision_->guessed && !decision_->hopeless ? 1 : 0;
    }
    return *decision_;
}

NetRun::Moment NetRun::moment() {
    Moment moment{game_.sampler().uses(), last_, {}, game_.state(), notes_, {}};
    for (const ClockAge& clock : game_.ages()) moment.ages.push_back(clock.age);
    for (const TransitionId t : net().uncontrollables()) {
        if (game_.degree(t) > 0 && !has_fixed_wait(net(), t)) moment.now = now();
    }
    return moment;
}

std::optional<Outcome> NetRun::check_for_end() {
    const bool follows_policy = !is_steered_;
    if (firings_ >= checks_.next) {
        if (shared_->looks_for_repeats) earlier_ = std::make_shared<const Moment>(moment());
        return shared_->termination.check(checks_, marking(), firings_, now(),
                                          follows_policy && !shared_->controller);
    }
    const bool repeats = follows_policy && earlier_->luck_used == game_.sampler().uses() &&
                         earlier_->last == last_ && *earlier_ == moment();
    return repeats ? std::optional(Outcome::cut_off) : std::nullopt;
}

[[gnu::always_inline]] inline void NetRun::count_firing(TransitionId t) {
    last_ = t;
    ++firings_;
    deviated_ = deviated_ || shared_->compiled[t].kind != WaitKind::move;
    decision_.reset();
    if (shared_->termination.may_end_run(t))
        outcome_ = shared_->termination.outcome_after(marking(), game_.has_moves() || game_.has_events());
}

[[gnu::always_inline]] inline bool NetRun::advance(TransitionId choice, Time until) {
    if (firings_ >= checks_.next || (earlier_ && firings_ != checks_.last)) [[unlikely]] {
        outcome_ = check_for_end();
        if (outcome_) return false;
    }
    const Termination& termination = shared_->termination;
    const TransitionId fired = game_.step(choice, std::min(until, termination.time_limit()));
    if (fired != kNoTransition) [[likely]] {
        count_firing(fired);
        return true;
    }
    const bool has_move = choice == TokenGame::kRace ? game_.has_moves() : choice != kNoTransition;
    if (until < termination.time_limit() && (has_move || game_.has_events())) {
        game_.wait_until(until);
    } else {
        const Outcome outcome = outcome_when_stuck(net(), marking(), has_move || game_.has_events());
        game_.wait_until(termination.end_when_stuck(outcome, now()));
        outcome_ = outcome;
    }
    return false;
}

bool NetRun::step(Time until) {
    if (outcome_) return false;
    TransitionId choice = TokenGame::kRace;
    if (shared_->controller) {
        const Decision taken = decision();
        choice = taken.transition;
        if (choice == kNoTransition && taken.hopeless) {
            outcome_ = outcome_when_stuck(net(), marking(), false);
            return false;
        }
    }
    return advance(choice, until);
}

void NetRun::advance_to(Time until) {
    if (shared_->controller) {
        while (step(until)) {
        }
    } else {
        while (!outcome_ && advance(TokenGame::kRace, until)) {
        }
    }
}

bool NetRun::can_race_quickly() const {
    return !shared_->controller && shared_->limits.memory == Memory::keep &&
           !shared_->compiled.cycles().empty();
}

// Resting cycles hide firings from the limit on them, and make a run look stuck. Any other end is thus in
// doubt.
std::optional<RunResult> NetRun::race_quickly(std::uint64_t seed, std::uint64_t number) {
    assert(can_race_quickly());
    const std::uint64_t most = shared_->limits.max_firings;
    game_.start_resting(plant_seed(seed, number), most);
    begin(kNoTransition, 0, false);
    advance_to(kNever);
    if (outcome_ != Outcome::reached) return std::nullopt;
    const std::uint64_t hidden = game_.end_resting();
    firings_ += hidden;
    deviated_ = deviated_ || hidden > 0;
    return firings_ < most ? std::optional(result()) : std::nullopt;
}

bool NetRun::to_decision() {
    while (!outcome_ && !game_.has_moves()) step(kNever);
    return !outcome_;
}

std::span<const Choice> NetRun::choices() {
    return outcome_ ? std::span<const Choice>() : game_.enabled_moves();
}

// The policy takes its turn even when it is overruled: a controller must see every firing, and the race must
// use up the luck behind its advice, or it would give the same again.
void NetRun::choose(Choice choice) {
    assert(!outcome_);
    is_steered_ = true;
    if (shared_->controller) {
        static_cast<void>(decision());
    } else if (choice != kWait && game_.is_next(choice)) {
        find_race_tie();
        game_.sampler().settle_tie(shared_->tied, marking());
    }
    advance(choice, kNever);
}

void NetRun::force(TransitionId t, Time time, std::uint32_t clock) {
    if (shared_->controller) {
        static_cast<void>(decision());
    } else if (net().is_move(t)) {
        find_race_tie();
        game_.sampler().settle_tie(shared_->tied, marking());
    }
    game_.force(t, time, clock);
    count_firing(t);
}

void NetRun::observe(std::vector<double>& features) const {
    features.assign(marking().begin(), marking().end());
    for (TransitionId t = 0; t < net().transition_count(); ++t) {
        const bool has_clock = game_.degree(t) > 0 && net().role(t) != Role::exponential;
        const Time time = !has_clock ? 0 : net().is_move(t) ? game_.wait_for(t) : game_.age_of(t);
        features.push_back(scale().units(time));
    }
}

RunResult finish_run(NetRun& run, Schedule* trace, UsageMeter* usage) {
    if (trace == nullptr && usage == nullptr) run.advance_to(kNever);
    if (usage != nullptr) usage->begin(run.marking(), run.now());
    while (run.step(kNever)) {
        if (trace != nullptr) trace->push_back({run.last(), run.now()});
        if (usage != nullptr) usage->fired(run.last(), run.now());
    }
    if (usage != nullptr) usage->end(run.now());
    return run.result();
}

}  // namespace tokenrace::core
