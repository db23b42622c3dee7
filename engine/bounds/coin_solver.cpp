#include "engine/bounds/coin_solver.hpp"

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CglGomory.hpp>
#include <ClpEventHandler.hpp>
#include <CoinPackedMatrix.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr int kMostNodes = 5000;
constexpr double kWholeTolerance = 1e-6;
constexpr double kLargestScaledCost = 1e6;

// A solve that these stop proves nothing, so each is followed by `throw_if_interrupted`.
class SimplexWatch final : public ClpEventHandler {
public:
    int event(Event which) override { return which == endOfIteration && interrupted() ? 0 : -1; }
    [[nodiscard]] ClpEventHandler* clone() const override { return new SimplexWatch(*this); }
};

class BranchingWatch final : public CbcEventHandler {
public:
    using CbcEventHandler::event;
    CbcAction event(CbcEvent which) override { return which == node && interrupted() ? stop : noAction; }
    [[nodiscard]] CbcEventHandler* clone() const override { return new BranchingWatch(*this); }
};

void set_bounds(OsiClpSolverInterface& solver, std::span<const std::int64_t> b, Bans bans) {
    for (int i = 0; i < solver.getNumRows(); ++i) {
        solver.setRowBounds(i, static_cast<double>(b[i]), static_cast<double>(b[i]));
    }
    for (int j = 0; j < solver.getNumCols(); ++j) {
        solver.setColUpper(j, j < static_cast<int>(bans.size()) && bans[j] != 0 ? 0 : solver.getInfinity());
    }
}

}  // namespace

CoinSolver::CoinSolver(const IntegerProgram& program) : program_(&program) {
    std::vector<CoinBigIndex> starts{0};
    std::vector<int> rows;
    std::vector<double> values;
    std::vector<double> costs;
    for (const IntegerProgram::Column& column : program.columns) {
        for (const auto& [row, value] : column.entries) {
            rows.push_back(static_cast<int>(row));
            values.push_back(static_cast<double>(value));
        }
        starts.push_back(static_cast<CoinBigIndex>(rows.size()));
        costs.push_back(static_cast<double>(column.cost));
        cost_unit_ = std::max(cost_unit_, costs.back() / kLargestScaledCost);
    }
    for (double& cost : costs) cost /= cost_unit_;

    const std::scoped_lock lock(coin_mutex);
    const int columns = static_cast<int>(costs.size());
    unsolved_ = std::make_unique<OsiClpSolverInterface>();
    unsolved_->messageHandler()->setLogLevel(0);
    unsolved_->getModelPtr()->setLogLevel(0);
    unsolved_->loadProblem(columns, static_cast<int>(program.rows), starts.data(), rows.data(), values.data(),
                           nullptr, nullptr, costs.data(), nullptr, nullptr);
    for (int j = 0; j < columns; ++j) unsolved_->setInteger(j);
    const SimplexWatch watch;
    unsolved_->getModelPtr()->passInEventHandler(&watch);
    warm_ = std::make_unique<OsiClpSolverInterface>(*unsolved_);
}

CoinSolver::~CoinSolver() = default;

std::optional<std::int64_t> CoinSolver::cost_of(const double* solution) const {
    std::int64_t total = 0;
    for (const IntegerProgram::Column& column : program_->columns) {
        const double value = *solution++;
        if (std::abs(value - std::round(value)) > kWholeTolerance) return std::nullopt;
        const bool too_large = value * static_cast<double>(column.cost) >= static_cast<double>(kMostCost);
        total = too_large ? kMostCost
                          : std::min<std::int64_t>(kMostCost, total + std::llround(value) * column.cost);
    }
    return total;
}

std::optional<std::int64_t> CoinSolver::minimum(std::span<const std::int64_t> b, Bans bans) {
    const std::scoped_lock lock(coin_mutex);
    ++calls_.clp;
    set_bounds(*warm_, b, bans);
    warm_->resolve();
    throw_if_interrupted();
    if (warm_->isProvenPrimalInfeasible()) return std::nullopt;
    if (warm_->isProvenOptimal()) {
        if (const auto cost = cost_of(warm_->getColSolution())) return cost;
    }
    return branch(b, bans);
}

// Starts from the unsolved copy, so that the search does not depend on earlier calls.
std::optional<std::int64_t> CoinSolver::branch(std::span<const std::int64_t> b, Bans bans) {
    ++calls_.cbc;
    OsiClpSolverInterface solver(*unsolved_);
    set_bounds(solver, b, bans);
    solver.resolve();
    throw_if_interrupted();
    if (solver.isProvenPrimalInfeasible()) return std::nullopt;
    const double relaxed = solver.isProvenOptimal() ? solver.getObjValue() * cost_unit_ : 0;

    CbcModel model(solver);
    model.setLogLevel(0);
    model.setMaximumNodes(kMostNodes);
    model.setNumberStrong(0);
    model.setNumberBeforeTrust(0);
    CglGomory cuts;
    model.addCutGenerator(&cuts, -99);
    const BranchingWatch watch;
    model.passInEventHandler(&watch);
    model.branchAndBound();
    throw_if_interrupted();
    if (model.isProvenInfeasible()) return std::nullopt;
    if (model.isProvenOptimal() && model.bestSolution() != nullptr) {
        if (const auto cost = cost_of(model.bestSolution())) return cost;
    }
    const double bound = std::ceil(relaxed * (1 - 1e-9) - kWholeTolerance);
    return static_cast<std::int64_t>(std::clamp(bound, 0.0, static_cast<double>(kMostCost)));
}

}  // namespace tokenrace::core
