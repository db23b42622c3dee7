#include "engine/bounds/net_structure.hpp"

#include "engine/net/constants.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

std::int64_t weighted_tokens(const Semiflow& places, MarkingView marking) {
    WideTime sum = 0;
    for (const Arc& term : places) sum += WideTime{term.weight} * marking[term.place];
    return capped(sum);
}

}  // namespace

NetStructure::NetStructure(const Net& net, MarkingView start, Help help)
    : net_(&net), start_(start.begin(), start.end()) {
    find_live_moves(help);
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        const bool shares_tokens = net.role(t) == Role::constant && outlasts_self_loop(net, t);
        delays_.push_back(shares_tokens ? 0 : first_delay(t));
    }
    std::vector<std::vector<TransitionId>> takers(net.place_count());
    std::vector<std::vector<TransitionId>> givers(net.place_count());
    std::vector<TransitionId> ascending = moves_;
    std::ranges::sort(ascending);
    for (const TransitionId t : ascending) {
        for (const Arc& arc : net.inputs(t)) takers[arc.place].push_back(t);
        for (const Arc& arc : net.outputs(t)) givers[arc.place].push_back(t);
    }
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        consumers_.append(takers[p]);
        producers_.append(givers[p]);
    }
    find_capacities();
}

void NetStructure::find_live_moves(Help help) {
    const Net& net = *net_;
    const auto counts = [&](TransitionId t) {
        return net.is_move(t) || (help == Help::instant && net.is_uncontrollable(t));
    };
    std::vector<std::size_t> lacking(net.transition_count());
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        for (const TransitionId t : net.watchers(p))
            lacking[t] += start_[p] < tokens_needed(net, t, p) ? 1 : 0;
    }
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        if (lacking[t] == 0 && counts(t)) moves_.push_back(t);
    }
    std::vector<bool> supplied(net.place_count());
    for (std::size_t next = 0; next < moves_.size(); ++next) {
        for (const auto& [p, change] : net.changes(moves_[next])) {
            if (change < 0 || supplied[p]) continue;
            supplied[p] = true;
            for (const TransitionId t : net.watchers(p)) {
                if (start_[p] < tokens_needed(net, t, p) && --lacking[t] == 0 && counts(t))
                    moves_.push_back(t);
            }
        }
    }
}

void NetStructure::find_capacities() {
    const Net& net = *net_;
    const Marking& goal = net.goal_marking();
    safe_.resize(net.place_count());
    drains_.resize(net.place_count());
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        safe_[p] = start_[p] <= 1 && producers(p).empty() ? 1 : 0;
        drains_[p] = net.goal_kind() == Goal::Kind::exactly && goal[p] == 0 ? 1 : 0;
    }
    for (Semiflow& places : find_semiflows(net, moves_)) {
        const std::int64_t tokens = weighted_tokens(places, start_);
        if (tokens < kNever) capacities_.push_back({std::move(places), tokens});
    }
    for (const Constraint& constraint : net.model().constraints) {
        if (constraint.relation == Constraint::Relation::at_least || constraint.bound < 0) continue;
        if (std::ranges::any_of(constraint.terms, [](const Arc& term) { return term.weight <= 0; })) continue;
        capacities_.push_back({constraint.terms, constraint.bound});
        std::ranges::sort(capacities_.back().places, {}, &Arc::place);
    }
    for (const auto& [places, tokens] : capacities_) {
        const bool goal_takes_all =
            net.goal_kind() == Goal::Kind::at_least && weighted_tokens(places, goal) >= tokens;
        for (const auto& [p, weight] : places) {
            if (tokens / weight <= 1) safe_[p] = 1;
            if (goal_takes_all && goal[p] == 0) drains_[p] = 1;
        }
    }
    std::erase_if(capacities_,
                  [](const Capacity& one) { return one.tokens == 0 || one.tokens > kMaxTokens; });
}

}  // namespace tokenrace::core
