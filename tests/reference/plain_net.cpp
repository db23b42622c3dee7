#include "tests/reference/plain_net.hpp"

#include <algorithm>

namespace tokenrace::test {
namespace {

void fill_calendar(const Model& model, PlainState& state) {
    for (std::size_t t = 0; t < model.transitions.size(); ++t) {
        const Transition& transition = model.transitions[t];
        if (transition.timing.law != Law::delay) continue;
        state.calendar[t].resize(plain_degree(transition, state.marking), transition.timing.parameters[0]);
    }
}

}  // namespace

int plain_degree(const Transition& transition, const std::vector<Tokens>& marking) {
    for (const Arc& arc : transition.reads) {
        if (marking[arc.place] < arc.weight) return 0;
    }
    for (const Arc& arc : transition.inhibitors) {
        if (marking[arc.place] >= arc.weight) return 0;
    }
    if (transition.inputs.empty() && transition.servers == kUnlimitedServers) return 1;
    int degree = transition.servers;
    for (const Arc& arc : transition.inputs) degree = std::min(degree, marking[arc.place] / arc.weight);
    return degree;
}

bool plain_is_absent(const Transition& transition) {
    return transition.timing.law == Law::exponential && transition.timing.parameters[0] == 0;
}

bool plain_is_deadlock(const Model& model, const std::vector<Tokens>& marking) {
    return std::ranges::all_of(model.transitions, [&](const Transition& transition) {
        return plain_is_absent(transition) || plain_degree(transition, marking) == 0;
    });
}

bool plain_is_goal(const Model& model, const std::vector<Tokens>& marking) {
    if (model.goal.kind == Goal::Kind::none) return false;
    if (model.goal.kind == Goal::Kind::deadlock) return plain_is_deadlock(model, marking);
    std::vector<Tokens> wanted(marking.size());
    for (const Arc& term : model.goal.tokens) wanted[term.place] += term.weight;
    if (model.goal.kind == Goal::Kind::exactly) return marking == wanted;
    return std::ranges::equal(marking, wanted, std::greater_equal<>());
}

bool plain_is_allowed(const Model& model, const std::vector<Tokens>& marking) {
    for (const Constraint& constraint : model.constraints) {
        long long sum = 0;
        for (const Arc& term : constraint.terms) sum += 1LL * term.weight * marking[term.place];
        if (constraint.relation == Constraint::Relation::at_most && sum > constraint.bound) return false;
        if (constraint.relation == Constraint::Relation::at_least && sum < constraint.bound) return false;
        if (constraint.relation == Constraint::Relation::equal && sum != constraint.bound) return false;
    }
    return true;
}

PlainState plain_start(const Model& model) {
    PlainState state;
    for (const Place& place : model.places) state.marking.push_back(place.tokens);
    state.calendar.resize(model.transitions.size());
    fill_calendar(model, state);
    return state;
}

void plain_fire(const Model& model, PlainState& state, TransitionId fired, double wait, bool restart) {
    if (!state.calendar[fired].empty()) state.calendar[fired].erase(state.calendar[fired].begin());
    for (const Arc& arc : model.transitions[fired].inputs) state.marking[arc.place] -= arc.weight;
    for (std::size_t t = 0; t < state.calendar.size(); ++t) {
        std::vector<double>& entries = state.calendar[t];
        for (double& entry : entries) entry = std::max(entry - wait, 0.0);
        const std::size_t kept = restart ? 0 : plain_degree(model.transitions[t], state.marking);
        entries.resize(std::min(entries.size(), kept));
    }
    for (const Arc& arc : model.transitions[fired].outputs) state.marking[arc.place] += arc.weight;
    fill_calendar(model, state);
}

}  // namespace tokenrace::test
