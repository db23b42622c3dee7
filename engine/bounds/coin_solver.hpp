#pragma once

#include <mutex>

#include "engine/bounds/integer_program.hpp"

class OsiClpSolverInterface;

namespace tokenrace::core {

/// CoinUtils and Cgl keep static counters and generators, so one thread at a time is inside them.
inline std::mutex coin_mutex;

/// An integer program on CLP, and on CBC when CLP's optimum is not whole. `program` must outlive it.
class CoinSolver {
public:
    explicit CoinSolver(const IntegerProgram& program);
    ~CoinSolver();

    /// As ProgramSolver::minimum.
    [[nodiscard]] std::optional<std::int64_t> minimum(std::span<const std::int64_t> b, Bans bans);
    [[nodiscard]] ProgramSolver::Calls calls() const { return calls_; }

private:
    /// Nothing unless every value is whole.
    [[nodiscard]] std::optional<std::int64_t> cost_of(const double* solution) const;
    [[nodiscard]] std::optional<std::int64_t> branch(std::span<const std::int64_t> b, Bans bans);

    const IntegerProgram* program_;
    double cost_unit_ = 1;
    std::unique_ptr<OsiClpSolverInterface> unsolved_, warm_;
    ProgramSolver::Calls calls_;
};

}  // namespace tokenrace::core
