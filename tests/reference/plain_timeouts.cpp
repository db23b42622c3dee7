#include "tests/reference/plain_timeouts.hpp"

#include <algorithm>
#include <limits>
#include <set>

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {
namespace {

constexpr double kNoRun = std::numeric_limits<double>::infinity();

/// `timeouts` has the remaining times of the constants, as the calendar has those of the delays.
struct CalmState {
    PlainState plain;
    std::vector<std::vector<double>> timeouts;
    friend auto operator<=>(const CalmState&, const CalmState&) = default;
};

void fit_timeouts(const Model& model, CalmState& state) {
    for (std::size_t t = 0; t < model.transitions.size(); ++t) {
        const Transition& transition = model.transitions[t];
        if (transition.timing.law != Law::constant) continue;
        state.timeouts[t].resize(plain_degree(transition, state.plain.marking),
                                 transition.timing.parameters[0]);
    }
}

CalmState after_calm_firing(const Model& model, CalmState state, TransitionId t, double wait) {
    plain_fire(model, state.plain, t, wait);
    if (!state.timeouts[t].empty()) state.timeouts[t].erase(state.timeouts[t].begin());
    for (std::vector<double>& entries : state.timeouts) {
        for (double& entry : entries) entry -= wait;
    }
    fit_timeouts(model, state);
    return state;
}

/// With their waits.
std::vector<std::pair<TransitionId, double>> calm_firings(const Model& model, const CalmState& state,
                                                          Ties ties) {
    double due = kNoRun;
    std::pair<int, bool> top{};
    std::vector<std::pair<TransitionId, double>> firings;
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        if (state.timeouts[t].empty() || state.timeouts[t].front() > due) continue;
        const std::pair rank{model.transitions[t].priority, model.transitions[t].weight > 0};
        if (state.timeouts[t].front() < due || rank > top) {
            firings.clear();
            due = state.timeouts[t].front();
            top = rank;
        }
        if (rank == top) firings.emplace_back(t, due);
    }
    if (firings.size() > 1 && ties == Ties::avoided) firings.clear();
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        const std::vector<double>& entries = state.plain.calendar[t];
        if (!entries.empty() && entries.front() < due) firings.emplace_back(t, entries.front());
    }
    return firings;
}

}  // namespace

std::optional<double> shortest_calm_run(const Model& model, Ties ties, std::size_t most_states) {
    CalmState start{plain_start(model), std::vector<std::vector<double>>(model.transitions.size())};
    fit_timeouts(model, start);
    std::set<CalmState> done;
    std::set<std::pair<double, CalmState>> pending{{0, start}};
    while (!pending.empty()) {
        const auto [time, state] = pending.extract(pending.begin()).value();
        if (!plain_is_allowed(model, state.plain.marking) || !done.insert(state).second) continue;
        if (plain_is_goal(model, state.plain.marking)) return time;
        if (done.size() > most_states) return std::nullopt;
        for (const auto& [t, wait] : calm_firings(model, state, ties))
            pending.emplace(time + wait, after_calm_firing(model, state, t, wait));
    }
    return kNoRun;
}

}  // namespace tokenrace::test
