#include "engine/bounds/state_equation.hpp"

#include <Cbc_C_Interface.h>

#include <cmath>
#include <random>

#include "engine/bounds/coin_solver.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

// Plain CBC's presolve leaks a few arrays. The product does not presolve.
extern "C" const char* __lsan_default_suppressions() {  // NOLINT(bugprone-reserved-identifier)
    return "leak:implied_free_action::presolve";
}

namespace tokenrace::test {
namespace {

/// Equation 10 as it stands, on CBC's own driver. Counts are bounded so that branching ends.
std::optional<double> cost_by_plain_cbc(const Model& model, const Marking& marking, Bans bans) {
    const std::unique_ptr<Cbc_Model, void (*)(Cbc_Model*)> cbc(Cbc_newModel(), Cbc_deleteModel);
    Cbc_setLogLevel(cbc.get(), 0);
    Cbc_setParameter(cbc.get(), "preprocess", "off");
    Cbc_setParameter(cbc.get(), "cuts", "off");
    Cbc_setParameter(cbc.get(), "heuristics", "off");
    std::vector<std::vector<double>> rows(model.places.size(), std::vector<double>(bans.size()));
    std::vector<int> columns;
    for (std::size_t t = 0; t < bans.size(); ++t) {
        const Transition& transition = model.transitions[t];
        for (const Arc& arc : transition.inputs) rows[arc.place][t] -= arc.weight;
        for (const Arc& arc : transition.outputs) rows[arc.place][t] += arc.weight;
        Cbc_addCol(cbc.get(), "", 0, bans[t] != 0 ? 0 : 60, transition.timing.parameters[0], 1, 0, nullptr,
                   nullptr);
        columns.push_back(static_cast<int>(t));
    }
    Marking goal(marking.size());
    for (const Arc& term : model.goal.tokens) goal[term.place] = term.weight;
    for (std::size_t p = 0; p < rows.size(); ++p) {
        Cbc_addRow(cbc.get(), "", static_cast<int>(columns.size()), columns.data(), rows[p].data(),
                   model.goal.kind == Goal::Kind::exactly ? 'E' : 'G', goal[p] - marking[p]);
    }
    Cbc_solve(cbc.get());
    if (Cbc_isProvenOptimal(cbc.get()) == 0) return std::nullopt;
    return std::round(Cbc_getObjValue(cbc.get()));
}

TEST_CASE("the reduced program agrees with plain CBC on equation 10, whatever was solved before") {
    int solvable = 0;
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        const Net net(random_model(seed, {.controllable = 7, .conservative = seed % 2 == 0}));
        StateEquation equation = delay_equation(net, net.moves());
        std::mt19937_64 engine(seed);
        Marking marking = net.initial_marking();
        for (int step = 0; step < 8; ++step) {
            CAPTURE(seed, step, marking);
            std::vector<std::uint8_t> bans(net.moves().size());
            if (step % 3 == 1) bans[engine() % bans.size()] = 1;
            const std::optional<Time> ours = equation.minimum(marking, 0, bans);
            const std::optional<double> plain = cost_by_plain_cbc(net.model(), marking, bans);
            REQUIRE(ours.has_value() == plain.has_value());
            REQUIRE(net.scale().units(ours.value_or(0)) == plain.value_or(0));
            solvable += ours ? 1 : 0;
            const auto t = static_cast<TransitionId>(engine() % net.transition_count());
            if (net.enabled(t, marking)) net.fire(t, marking);
            if (step % 4 == 3) ++marking[engine() % marking.size()];
        }
    }
    CHECK(solvable > 300);
}

TEST_CASE("CLP and CBC, which take the large programs, agree with the exact tableau") {
    std::mt19937_64 engine(1);
    for (int trial = 0; trial < 60; ++trial) {
        IntegerProgram program{3, std::vector<IntegerProgram::Column>(6)};
        for (IntegerProgram::Column& column : program.columns) {
            column.cost = 1 + static_cast<std::int64_t>(engine() % 5);
            for (std::uint32_t row = 0; row < 3; ++row) {
                if (engine() % 3 != 0)
                    column.entries.push_back({row, 1 + static_cast<std::int64_t>(engine() % 3)});
            }
        }
        ProgramSolver exact(program);
        CoinSolver coin(program);
        for (int i = 0; i < 5; ++i) {
            std::array<std::int64_t, 3> b{};
            for (std::int64_t& value : b) value = static_cast<std::int64_t>(engine() % 12);
            REQUIRE(exact.minimum(b).value_or(-1) == coin.minimum(b, {}).value_or(-1));
        }
    }
}

TEST_CASE("the cost of spn1 needs whole firing counts, and no call to CBC") {
    const Net net = scenario_net("spn1");
    StateEquation equation = delay_equation(net, net.moves());
    const auto cost = [&](const Marking& marking) {
        return net.scale().units(equation.minimum(marking).value_or(-1));
    };
    CHECK(cost({1, 0, 0, 0, 1}) == 6);            // T3, then T4 five times
    CHECK(cost({4, 0, 0, 0, 1}) == 3);            // T1, T2, T2; a quarter of the T3 cycle would cost 1.5
    CHECK(cost({0, 10, 4, 0, 1}) == 14 + 9 * 6);  // nine tokens too many, each removed by T5 and T6
    CHECK(equation.calls().cbc == 0);
}

TEST_CASE("a forbidden marking's cost counts as few awaited firings as will do") {
    const Net net = net_from(R"(format = 1
        places = { a = 1, b = 0, c = 0, d = 0 }
        transitions.slow = { in = "a", out = "c", rate = 0.1 }
        transitions.quick1 = { in = "a", out = "b", rate = 1 }
        transitions.quick2 = { in = "b", out = "c", rate = 1 }
        transitions.pack = { in = "c", out = "d", delay = 2 }
        goal = { exactly = "d" })");
    CHECK((CostFunction(net)(net.initial_marking()) == Cost{1, net.scale().ticks(12)}));
}

}  // namespace
}  // namespace tokenrace::test
