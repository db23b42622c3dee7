#include "sim/rare/net/net_particle.hpp"

#include "engine/net/marking_expressions.hpp"

namespace tokenrace::core {
namespace {

/// A branch that is likelier than this needs no help.
constexpr double kLikelyBranch = 0.125;

}  // namespace

WatchedNet::WatchedNet(std::shared_ptr<const Net> watched, Arrival wanted, bool races)
    : net(std::move(watched)), arrival(std::move(wanted)), is_race(races) {
    double heaviest = 0;
    for (TransitionId t = 0; t < net->transition_count(); ++t) {
        const Transition& transition = net->model().transitions[t];
        const double mean = net->scale().units(net->delay(t));
        const bool is_exponential = net->role(t) == Role::exponential;
        residuals.emplace_back(is_exponential    ? Timing{Law::exponential, {1 / mean}}
                               : net->is_move(t) ? Timing{Law::constant, {mean}}
                                                 : transition.timing);
        if (!has_fixed_wait(*net, t)) {
            if (net->is_uncontrollable(t)) random.push_back(t);
        } else if (is_race || !net->is_move(t)) {
            drawn_by_weight.push_back(t);
            heaviest =
                transition.expressions.weight.empty() ? std::max(heaviest, transition.weight) : HUGE_VAL;
        }
    }
    for (const TransitionId t : drawn_by_weight) {
        if (net->model().transitions[t].weight < kLikelyBranch * heaviest) light.push_back(t);
    }
}

NetParticle::NetParticle(std::shared_ptr<const WatchedNet> watched,
                         const std::shared_ptr<Controller>& controller, const RunOptions& options)
    : watched_(std::move(watched)),
      run_(watched_->net, controller, options),
      has_certain_policy_(!controller || (controller->is_replayable() && controller->variants() == 1)) {}

Arrival::Verdict NetParticle::verdict() {
    const Arrival::Verdict verdict = watched_->arrival.at(run_.net(), run_.marking());
    if (verdict == Arrival::Verdict::open && watched_->arrival.target && run_.outcome() == Outcome::cut_off)
        throw NoAnswer(
            "a run was cut off, since it could only go on for ever without its goal. Measure the net without "
            "one");
    return verdict == Arrival::Verdict::open && run_.outcome() ? Arrival::Verdict::missed : verdict;
}

// A draw counts as due one tick before its instant, since a run cannot stop between reaching it and the draw.
Time NetParticle::list_branches(std::vector<PendingEvent>& events) {
    const Net& net = run_.net();
    const TokenGame& game = run_.game();
    Time wait = kNever;
    for (const TransitionId t : watched_->light)
        wait = game.degree(t) > 0 ? std::min(wait, game.wait_for(t)) : wait;
    if (wait > 1) return wait == kNever ? kNever : run_.now() + wait - 1;
    std::int64_t rank = std::numeric_limits<std::int64_t>::min();
    for (const TransitionId t : net.present()) {
        if (game.degree(t) == 0 || !has_fixed_wait(net, t) || game.wait_for(t) > wait) continue;
        if (game.wait_for(t) < wait) return kNever;
        rank = std::max(rank, tie_rank(net, t));
    }
    const auto weight = [&](TransitionId t) {
        return game.degree(t) > 0 && game.wait_for(t) == wait && tie_rank(net, t) == rank
                   ? net.weight(t, run_.marking())
                   : 0;
    };
    double total = 0;
    for (const TransitionId t : watched_->drawn_by_weight) total += weight(t);
    for (const TransitionId t : watched_->light) {
        const double own = weight(t);
        if (own > 0 && own < kLikelyBranch * total)
            events.push_back({t, 0, PendingEvent::Kind::branch, own / total});
    }
    return kNever;
}

Time NetParticle::list_pending(std::vector<PendingEvent>& events) {
    const Net& net = run_.net();
    const TokenGame& game = run_.game();
    events.clear();
    for (const TransitionId t : watched_->random) {
        if (game.degree(t) == 0) continue;
        if (net.role(t) == Role::exponential) {
            const double hazard =
                net.has_expressions() ? net.hazard(t, run_.marking()) : net.rate(t) * game.degree(t);
            events.push_back({t, 0, PendingEvent::Kind::exponential, hazard * net.scale().ticks_per_unit()});
            continue;
        }
        std::uint32_t index = 0;
        game.for_each_age(t, [&](Time age) {
            events.push_back({t, index++, PendingEvent::Kind::aged, net.scale().units(age),
                              &net.model().transitions[t].timing});
        });
    }
    return watched_->light.empty() ? kNever : list_branches(events);
}

void NetParticle::force(const PendingEvent& event) {
    const Time wait = event.kind == PendingEvent::Kind::branch ? run_.game().wait_for(event.source) : 0;
    run_.force(event.source, run_.now() + wait, event.index);
}

void NetParticle::remaining_work(std::vector<double>& features) {
    const Net& net = run_.net();
    const TokenGame& game = run_.game();
    features.assign(run_.marking().begin(), run_.marking().end());
    for (const TransitionId t : net.present()) {
        const MeanResidual& residual = watched_->residuals[t];
        double longest = 0;
        if (game.degree(t) > 0 && net.role(t) == Role::exponential) {
            longest = 1;
        } else if (game.degree(t) > 0) {
            game.for_each_age(
                t, [&](Time age) { longest = std::max(longest, residual(net.scale().units(age))); });
        }
        features.push_back(longest);
    }
}

}  // namespace tokenrace::core
