#include "engine/bounds/integer_program.hpp"

#include "engine/bounds/coin_solver.hpp"
#include "engine/bounds/tableau.hpp"

namespace tokenrace::core {

struct ProgramSolver::State {
    IntegerProgram program;
    std::optional<Tableau> tableau;
    std::optional<CoinSolver> coin;  // built on first use
};

ProgramSolver::ProgramSolver(IntegerProgram program) : state_(std::make_unique<State>()) {
    state_->program = std::move(program);
    if (Tableau::fits(state_->program)) state_->tableau.emplace(state_->program);
}
ProgramSolver::ProgramSolver(ProgramSolver&&) noexcept = default;
ProgramSolver& ProgramSolver::operator=(ProgramSolver&&) noexcept = default;
ProgramSolver::~ProgramSolver() = default;

std::optional<std::int64_t> ProgramSolver::minimum(std::span<const std::int64_t> b, Bans bans) {
    if (state_->tableau) {
        const Tableau::Answer answer = state_->tableau->solve(b, bans);
        if (answer.kind == Tableau::Answer::Kind::optimal) return answer.cost;
        if (answer.kind == Tableau::Answer::Kind::infeasible) return std::nullopt;
        if (answer.kind == Tableau::Answer::Kind::overflow) state_->tableau.reset();
    }
    if (!state_->coin) state_->coin.emplace(state_->program);
    return state_->coin->minimum(b, bans);
}

ProgramSolver::Calls ProgramSolver::calls() const {
    return state_->coin ? state_->coin->calls() : Calls{};
}

}  // namespace tokenrace::core
