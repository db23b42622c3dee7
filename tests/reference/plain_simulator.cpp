#include "tests/reference/plain_simulator.hpp"

#include <algorithm>
#include <cmath>

namespace tokenrace::test {
namespace {

/// Times are multiples of 2^-30, so that sums of them tie exactly.
double plain_draw(const Timing& timing, std::mt19937_64& engine) {
    const auto [a, b, unused] = timing.parameters;
    double wait = a;
    if (timing.law == Law::exponential) wait = std::exponential_distribution<double>(a)(engine);
    if (timing.law == Law::uniform) wait = std::uniform_real_distribution<double>(a, b)(engine);
    if (timing.law == Law::weibull) wait = std::weibull_distribution<double>(a, b)(engine);
    return std::round(wait * 0x1p30) / 0x1p30;
}

struct PlainEvent {
    TransitionId transition;
    double wait;
};

/// The soonest of `clocks`; ties go by weight among the highest priority.
std::optional<PlainEvent> plain_winner(const Model& model, const std::vector<std::vector<double>>& clocks,
                                       std::mt19937_64& engine) {
    std::optional<PlainEvent> winner;
    double total_weight = 0;
    for (TransitionId t = 0; t < clocks.size(); ++t) {
        if (clocks[t].empty()) continue;
        const PlainEvent event{t, std::ranges::min(clocks[t])};
        const auto key = [&](const PlainEvent& e) {
            return std::pair(e.wait, -model.transitions[e.transition].priority);
        };
        if (winner && key(event) > key(*winner)) continue;
        if (!winner || key(event) < key(*winner)) total_weight = 0;
        total_weight += model.transitions[t].weight;
        if (std::uniform_real_distribution<double>(0, total_weight)(engine) <= model.transitions[t].weight)
            winner = event;
    }
    return winner;
}

}  // namespace

PlainRun plain_run(const Model& model, const PlainPolicy& policy, bool restart, int max_firings,
                   std::mt19937_64& engine) {
    PlainRun run;
    PlainState state = plain_start(model);
    std::vector<std::vector<double>> hidden(model.transitions.size());  // oldest first
    const auto ended = [&](const char* outcome) {
        run.outcome = outcome;
        return run;
    };
    for (;; ++run.firings) {
        if (!plain_is_allowed(model, state.marking)) return ended("violated");
        if (plain_is_goal(model, state.marking)) return ended("reached");
        if (run.firings == max_firings) return ended("cut_off");
        for (TransitionId t = 0; t < hidden.size(); ++t) {
            const Transition& transition = model.transitions[t];
            if (transition.timing.law == Law::delay || plain_is_absent(transition)) continue;
            const auto degree = static_cast<std::size_t>(plain_degree(transition, state.marking));
            while (hidden[t].size() < degree) hidden[t].push_back(plain_draw(transition.timing, engine));
            hidden[t].resize(degree);
        }
        std::optional<PlainEvent> event;
        if (!policy) {
            event = plain_winner(model, state.calendar, engine);
        } else if (const std::optional<TransitionId> choice = policy(state)) {
            event = {*choice, state.calendar[*choice].front()};
        }
        const std::optional<PlainEvent> failure = plain_winner(model, hidden, engine);
        const bool fails = failure && (!event || failure->wait <= event->wait);
        if (fails) {
            event = failure;
            hidden[failure->transition].erase(std::ranges::min_element(hidden[failure->transition]));
        }
        if (!event) return ended("stuck");
        for (std::vector<double>& clocks : hidden) {
            for (double& clock : clocks) clock -= event->wait;
        }
        plain_fire(model, state, event->transition, event->wait, restart && fails);
        run.duration += event->wait;
        run.deviated = run.deviated || fails;
    }
}

}  // namespace tokenrace::test
