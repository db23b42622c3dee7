#include "tests/reference/brute_force.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {
namespace {

constexpr double kPlainTie = 1e-9;

double plain_hazard_of(const Transition& transition, const PlainState& state) {
    if (transition.timing.law != Law::exponential) return 0;
    return transition.timing.parameters[0] * plain_degree(transition, state.marking);
}

double total_plain_hazard(const Model& model, const PlainState& state) {
    double total = 0;
    for (const Transition& transition : model.transitions) total += plain_hazard_of(transition, state);
    return total;
}

PlainState plain_successor(const Model& model, PlainState state, TransitionId t, double wait, bool restart) {
    plain_fire(model, state, t, wait, restart);
    return state;
}

class PolicyEnumeration {
public:
    PolicyEnumeration(const Model& model, int most_policies) : model_(model), left_(most_policies) {}

    std::optional<PolicyValue> best() {
        states_ = {plain_start(model_)};
        extend();
        return left_ < 0 ? std::nullopt : std::optional(best_);
    }

private:
    struct Step {
        std::size_t to;
        double probability;
        double time;
    };

    /// Gives the first state without a choice each of its choices in turn.
    void extend() {
        if (left_ < 0) return;
        if (steps_.size() == states_.size()) return evaluate();
        const PlainState state = states_[steps_.size()];
        const bool is_over = plain_is_goal(model_, state.marking) || !plain_is_allowed(model_, state.marking);
        const std::size_t known = states_.size();
        const auto waiting = static_cast<TransitionId>(model_.transitions.size());
        for (TransitionId t = is_over ? waiting : 0; t <= waiting; ++t) {
            if (t < waiting && state.calendar[t].empty()) continue;
            steps_.push_back(is_over ? std::vector<Step>()
                                     : steps_of(state, t, t < waiting ? state.calendar[t][0] : INFINITY));
            extend();
            steps_.pop_back();
            states_.resize(known);
        }
    }

    std::size_t number_of(const PlainState& state) {
        if (std::ranges::count(states_, state) == 0) states_.push_back(state);
        return std::ranges::find(states_, state) - states_.begin();
    }

    std::vector<Step> steps_of(const PlainState& state, TransitionId move, double wait) {
        const double hazard = total_plain_hazard(model_, state);
        const double calm = std::isinf(wait) ? 0 : std::exp(-hazard * wait);
        std::vector<Step> steps;
        if (calm > 0)
            steps.push_back({number_of(plain_successor(model_, state, move, wait, false)), calm, wait});
        for (TransitionId t = 0; t < model_.transitions.size() && calm < 1; ++t) {
            const double rate = plain_hazard_of(model_.transitions[t], state);
            if (rate == 0) continue;
            const double time = 1 / hazard - (calm > 0 ? wait * calm / (1 - calm) : 0);
            steps.push_back(
                {number_of(plain_successor(model_, state, t, 0, true)), (1 - calm) * rate / hazard, time});
        }
        return steps;
    }

    /// x = b + P x over the states that can reach the goal, by Gauss-Jordan elimination.
    [[nodiscard]] std::vector<double> solve(std::vector<double> b, const std::vector<bool>& hopeful) const {
        const std::size_t n = b.size();
        std::vector<std::vector<double>> a(n, std::vector<double>(n));
        for (std::size_t i = 0; i < n; ++i) {
            a[i][i] = 1;
            for (const Step& step : steps_[i]) a[i][step.to] -= hopeful[i] ? step.probability : 0;
        }
        for (std::size_t pivot = 0; pivot < n; ++pivot) {
            for (std::size_t i = 0; i < n; ++i) {
                const double factor = a[i][pivot] / a[pivot][pivot];
                if (i == pivot || factor == 0) continue;
                for (std::size_t j = 0; j < n; ++j) a[i][j] -= factor * a[pivot][j];
                b[i] -= factor * b[pivot];
            }
        }
        for (std::size_t i = 0; i < n; ++i) b[i] /= a[i][i];
        return b;
    }

    void evaluate() {
        --left_;
        const std::size_t n = states_.size();
        std::vector<double> at_goal(n);
        std::vector<bool> hopeful(n);
        for (std::size_t i = 0; i < n; ++i) {
            hopeful[i] =
                plain_is_goal(model_, states_[i].marking) && plain_is_allowed(model_, states_[i].marking);
            at_goal[i] = hopeful[i] ? 1 : 0;
        }
        for (bool grew = true; std::exchange(grew, false);) {
            for (std::size_t i = n; i-- > 0;) {
                if (hopeful[i] ||
                    std::ranges::none_of(steps_[i], [&](const Step& step) { return hopeful[step.to]; }))
                    continue;
                hopeful[i] = grew = true;
            }
        }
        if (!hopeful[0]) return;
        const std::vector<double> reach = solve(at_goal, hopeful);
        std::vector<double> gains(n);
        for (std::size_t i = 0; i < n; ++i) {
            for (const Step& step : steps_[i]) gains[i] += step.probability * step.time * reach[step.to];
        }
        const PolicyValue value{reach[0], solve(gains, hopeful)[0] / reach[0]};
        if (value.reach > best_.reach * (1 + kPlainTie) ||
            (value.reach > best_.reach * (1 - kPlainTie) && value.duration < best_.duration)) {
            best_ = value;
        }
    }

    const Model& model_;
    int left_;
    std::vector<PlainState> states_;
    std::vector<std::vector<Step>> steps_;  // of the first states, under the choices made so far
    PolicyValue best_;
};

using Point = std::pair<double, double>;

bool add_unless_beaten(std::vector<Point>& front, Point point) {
    const auto beats = [](Point a, Point b) {
        return a.first <= b.first && a.second <= b.second + kPlainTie;
    };
    if (std::ranges::any_of(front, [&](Point other) { return beats(other, point); })) return false;
    std::erase_if(front, [&](Point other) { return beats(point, other); });
    front.push_back(point);
    return true;
}

}  // namespace

std::optional<PolicyValue> best_of_all_policies(const Model& model, int most_policies) {
    return PolicyEnumeration(model, most_policies).best();
}

std::vector<Point> front_of_all_plans(const Model& model) {
    std::vector<Point> front;
    std::map<PlainState, std::vector<Point>> ways;
    for (std::deque<std::pair<PlainState, Point>> queue{{plain_start(model), {0, 0}}}; !queue.empty();
         queue.pop_front()) {
        const auto [state, point] = queue.front();
        if (!plain_is_allowed(model, state.marking) || !add_unless_beaten(ways[state], point)) continue;
        if (plain_is_goal(model, state.marking)) add_unless_beaten(front, point);
        for (TransitionId t = 0; t < model.transitions.size(); ++t) {
            if (state.calendar[t].empty()) continue;
            const double wait = state.calendar[t][0];
            queue.emplace_back(
                plain_successor(model, state, t, wait, false),
                Point{point.first + wait, point.second + wait * total_plain_hazard(model, state)});
        }
    }
    std::ranges::sort(front);
    return front;
}

}  // namespace tokenrace::test
