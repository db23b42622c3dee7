#include "tests/support/random_net.hpp"

#include <algorithm>
#include <cstdlib>
#include <random>

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {
namespace {

class RandomNetMaker {
public:
    RandomNetMaker(std::uint64_t seed, const RandomNetShape& shape) : engine_(seed), shape_(shape) {}

    Model make() {
        for (;;) {
            Model model;
            for (int p = 0; p < shape_.places; ++p) model.add_place("p" + std::to_string(p));
            for (int i = 0; i < shape_.tokens; ++i) ++model.places[below((shape_.places + 1) / 2)].tokens;
            for (int t = 0; t < shape_.controllable + shape_.constants + shape_.exponential + shape_.drawn;
                 ++t) {
                model.add_transition(transition(t));
            }
            if (choose_goal(model)) return model;
        }
    }

private:
    int below(int count) { return static_cast<int>(engine_() % static_cast<std::uint64_t>(count)); }
    PlaceId place() { return static_cast<PlaceId>(below(shape_.places)); }

    std::vector<Arc> arcs(int tokens) {
        std::vector<Arc> result;
        for (int i = 0; i < tokens; ++i) {
            const PlaceId p = place();
            const auto found = std::ranges::find(result, p, &Arc::place);
            if (found == result.end()) {
                result.push_back({p, 1});
            } else {
                ++found->weight;
            }
        }
        return result;
    }

    Timing timing(int index) {
        if (index < shape_.controllable) {
            return {Law::delay, {static_cast<double>(shape_.zero_delays ? below(5) : 1 + below(4))}};
        }
        if (index < shape_.controllable + shape_.constants) return {Law::constant, {1.0 * below(6)}};
        if (index < shape_.controllable + shape_.constants + shape_.exponential)
            return {Law::exponential, {0.05 * (1 + below(10))}};
        const std::array<Timing, 3> laws{
            {{Law::uniform, {1, 6}}, {Law::weibull, {1.5, 5}}, {Law::constant, {1.0 + below(4)}}}};
        return laws.at(below(3));
    }

    Transition transition(int index) {
        const int taken = below(3) == 0 ? 2 : 1;
        Transition result{"t" + std::to_string(index), arcs(taken),
                          arcs(shape_.conservative ? taken : 1 + below(2)), timing(index)};
        if (!shape_.side_arcs) return result;
        if (below(8) == 0) result.reads = arcs(1);
        if (below(8) == 0) result.inhibitors = {{place(), 1 + below(2)}};
        if (below(4) == 0) result.servers = 1 + below(2);
        if (below(4) == 0) result.weight = 1 + below(3);
        if (below(6) == 0) result.priority = 2;
        return result;
    }

    bool choose_goal(Model& model) {
        PlainState state = plain_start(model);
        const std::vector<Tokens> start = state.marking;
        const PlaceId watched = place();
        Tokens most = start[watched];
        for (int steps = 3 + below(8); steps > 0; --steps) {
            std::vector<TransitionId> enabled;
            for (int t = 0; t < shape_.controllable + shape_.constants; ++t) {
                if (plain_degree(model.transitions[t], state.marking) > 0) enabled.push_back(t);
            }
            if (enabled.empty()) break;
            plain_fire(model, state, enabled[below(static_cast<int>(enabled.size()))], 0);
            most = std::max(most, state.marking[watched]);
        }
        model.goal.kind = below(2) == 0 ? Goal::Kind::exactly : Goal::Kind::at_least;
        for (PlaceId p = 0; p < start.size(); ++p) {
            const bool listed = model.goal.kind == Goal::Kind::exactly || state.marking[p] > start[p];
            if (listed && state.marking[p] > 0) model.goal.tokens.push_back({p, state.marking[p]});
        }
        if (shape_.constraints)
            model.constraints.push_back({{{watched, 1}}, Constraint::Relation::at_most, most});
        return !plain_is_goal(model, start);
    }

    std::mt19937_64 engine_;
    RandomNetShape shape_;
};

}  // namespace

std::uint64_t scaled_cases(std::uint64_t usual) {
    const char* scale = std::getenv("TOKENRACE_TEST_SCALE");
    return usual * (scale == nullptr ? 1 : std::stoull(scale));
}

Model random_model(std::uint64_t seed, const RandomNetShape& shape) {
    return RandomNetMaker(seed, shape).make();
}

}  // namespace tokenrace::test
