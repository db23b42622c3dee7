#include "engine/bounds/tableau.hpp"

#include <algorithm>
#include <map>
#include <queue>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// A smaller tableau is solved before an interruption could matter.
constexpr std::ptrdiff_t kCellsWorthAPoll = 10'000;
constexpr std::size_t kMostCells = 2'000'000;
/// Cells stay below this, so that no product in a pivot overflows.
constexpr std::int64_t kCellLimit = std::int64_t{1} << 28;
constexpr std::size_t kMostResidues = 2000;

}  // namespace

bool Tableau::fits(const IntegerProgram& program) {
    return program.rows * (program.rows + program.columns.size()) <= kMostCells;
}

Tableau::Tableau(const IntegerProgram& program)
    : rows_(static_cast<Index>(program.rows)),
      columns_(static_cast<Index>(program.columns.size())),
      basic_(program.rows, kNone),
      b_(program.rows),
      values_(program.rows) {
    cells_.setZero(rows_, columns_ + rows_);
    cells_.rightCols(rows_).setIdentity();
    for (Index j = 0; j < columns_; ++j) {
        for (const auto& [row, value] : program.columns[j].entries) {
            cells_(row, j) = value;
            overflowed_ = overflowed_ || std::abs(value) >= kCellLimit;
        }
        costs_.push_back(program.columns[j].cost);
        reduced_costs_.push_back(costs_.back());
    }
    for (Index i = 0; i < rows_ && !overflowed_; ++i) {
        if (const Index j = entering_column(i, 0, true); j != kNone) pivot(i, j);
    }
}

// Integer pivoting (Edmonds, 1967): each division by the old determinant is exact.
void Tableau::pivot(Index row, Index column) {
    if (cells_.size() > kCellsWorthAPoll) throw_if_interrupted();
    if (cells_(row, column) < 0) {
        cells_.row(row) *= -1;
        values_[row] = -values_[row];
    }
    const std::int64_t lead = cells_(row, column);
    const std::int64_t old = determinant_;
    const auto eliminated = [&](Wide own, Wide factor, Wide of_pivot_row) {
        const Wide sum = lead * own - factor * of_pivot_row;
        return old == 1 ? sum : sum / old;
    };
    for (Index i = 0; i < rows_; ++i) {
        const std::int64_t factor = cells_(i, column);
        if (i == row || (factor == 0 && lead == old)) continue;
        if (lead == 1 && old == 1) {
            cells_.row(i) -= factor * cells_.row(row);
        } else {
            cells_.row(i) = (lead * cells_.row(i) - factor * cells_.row(row)) / old;
        }
        values_[i] = eliminated(values_[i], factor, values_[row]);
        overflowed_ = overflowed_ || cells_.row(i).cwiseAbs().maxCoeff() >= kCellLimit;
    }
    if (const Wide factor = reduced_costs_[column]; factor != 0 || lead != old) {
        for (Index j = 0; j < columns_; ++j) {
            reduced_costs_[j] = eliminated(reduced_costs_[j], factor, cells_(row, j));
        }
    }
    determinant_ = lead;
    basic_[row] = column;
}

void Tableau::set_right_side(std::span<const std::int64_t> b) {
    for (Index k = 0; k < rows_; ++k) {
        const std::int64_t change = b[k] - b_[k];
        if (change == 0) continue;
        b_[k] = b[k];
        for (Index i = 0; i < rows_; ++i) values_[i] += Wide{change} * cells_(i, columns_ + k);
    }
}

// The dual ratio test, over the cells of `row` with the given sign, or of either sign for 0.
Tableau::Index Tableau::entering_column(Index row, int sign, bool by_cost) const {
    Index best = kNone;
    for (Index j = 0; j < columns_; ++j) {
        const std::int64_t cell = cells_(row, j);
        if (cell == 0 || cell * sign < 0 || is_banned(j)) continue;
        if (!by_cost) return j;
        if (best == kNone ||
            reduced_costs_[j] * std::abs(cells_(row, best)) < reduced_costs_[best] * std::abs(cell)) {
            best = j;
        }
    }
    return best;
}

Tableau::Index Tableau::improving_column() const {
    for (Index j = 0; j < columns_; ++j) {
        if (reduced_costs_[j] < 0 && !is_banned(j)) return j;
    }
    return kNone;
}

// The dual simplex method, under Bland's rule. It ignores the costs when a lifted ban has spoilt them.
bool Tableau::reach_feasibility() {
    const bool by_cost = improving_column() == kNone;
    while (!overflowed_) {
        Index leaving = kNone;
        for (Index i = 0; i < rows_; ++i) {
            if (values_[i] == 0) continue;
            if (basic_[i] == kNone) return false;
            if (values_[i] > 0 && !is_banned(basic_[i])) continue;
            if (leaving == kNone || basic_[i] < basic_[leaving]) leaving = i;
        }
        if (leaving == kNone) break;
        const Index entering = entering_column(leaving, values_[leaving] < 0 ? -1 : 1, by_cost);
        if (entering == kNone) return false;
        pivot(leaving, entering);
    }
    return true;
}

// The primal simplex method, under Bland's rule. No cost is negative, so some row always limits the step.
void Tableau::reach_optimality() {
    for (Index entering = improving_column(); entering != kNone && !overflowed_;
         entering = improving_column()) {
        Index leaving = kNone;
        for (Index i = 0; i < rows_; ++i) {
            const std::int64_t cell = cells_(i, entering);
            if (cell == 0 || (cell < 0 && !is_banned(basic_[i]))) continue;
            const Wide order = leaving == kNone ? -1
                                                : values_[i] * std::abs(cells_(leaving, entering)) -
                                                      values_[leaving] * std::abs(cell);
            if (order < 0 || (order == 0 && basic_[i] < basic_[leaving])) leaving = i;
        }
        pivot(leaving, entering);
    }
}

// The solution in which each of `raised` adds 1 to a variable outside the basis.
Tableau::Answer Tableau::answer_with(std::span<const Index> raised) const {
    Wide cost = 0;
    for (const Index j : raised) cost += costs_[j];
    for (Index i = 0; i < rows_; ++i) {
        Wide value = values_[i];
        for (const Index j : raised) value -= cells_(i, j);
        if (value == 0) continue;
        if (value < 0 || is_banned(basic_[i])) return {Answer::Kind::needs_branching};
        if (determinant_ != 1) {
            if (value % determinant_ != 0) return {Answer::Kind::needs_branching};
            value /= determinant_;
        }
        cost += std::min<Wide>(value, kMostCost) * costs_[basic_[i]];
        cost = std::min<Wide>(cost, kMostCost);
    }
    return {Answer::Kind::optimal, static_cast<std::int64_t>(std::min<Wide>(cost, kMostCost))};
}

// Gomory's group problem: the cheapest way to make the eliminated variables whole, as a shortest path over
// their residues. It ignores their signs, so it settles the program when they come out non-negative.
Tableau::Answer Tableau::round_in_group() const {
    using Residues = std::vector<std::int32_t>;
    const auto residues_of = [&](auto value_in_row) {
        Residues residues(rows_);
        for (Index i = 0; i < rows_; ++i) {
            const auto residue = static_cast<std::int32_t>(value_in_row(i) % determinant_);
            residues[i] = static_cast<std::int32_t>(residue < 0 ? residue + determinant_ : residue);
        }
        return residues;
    };
    const Residues zero(rows_);
    std::map<Residues, Index> steps;  // the cheapest column for each
    for (Index j = 0; j < columns_; ++j) {
        Residues step = residues_of([&](Index i) { return cells_(i, j); });
        if (is_banned(j) || step == zero) continue;
        Index& column = steps.try_emplace(std::move(step), j).first->second;
        if (reduced_costs_[j] < reduced_costs_[column]) column = j;
    }

    struct Label {
        Wide cost;
        std::vector<Index> raised;
    };
    using Labels = std::map<Residues, Label>;
    using Open = std::pair<std::pair<Wide, std::size_t>, const Residues*>;
    const auto later = [](const Open& a, const Open& b) { return a.first > b.first; };
    Labels labels{{residues_of([&](Index i) { return values_[i]; }), {0, {}}}};
    std::priority_queue<Open, std::vector<Open>, decltype(later)> open(later);
    open.push({{0, 0}, &labels.begin()->first});
    while (!open.empty()) {
        const auto [key, here] = open.top();
        open.pop();
        const Label label = labels.at(*here);
        if (key.first > label.cost) continue;
        if (*here == zero) return answer_with(label.raised);
        if (labels.size() > kMostResidues) return {Answer::Kind::needs_branching};
        for (const auto& step : steps) {
            const Wide cost = label.cost + reduced_costs_[step.second];
            const Residues& from = *here;
            const auto [next, is_new] =
                labels.try_emplace(residues_of([&](Index i) { return from[i] - step.first[i]; }));
            if (!is_new && next->second.cost <= cost) continue;
            next->second = {cost, label.raised};
            next->second.raised.push_back(step.second);
            open.push({{cost, next->second.raised.size()}, &next->first});
        }
    }
    return {Answer::Kind::infeasible};
}

Tableau::Answer Tableau::solve(std::span<const std::int64_t> b, Bans bans) {
    if (overflowed_) return {Answer::Kind::overflow};
    bans_ = bans;
    set_right_side(b);
    if (!reach_feasibility()) return {Answer::Kind::infeasible};
    reach_optimality();
    if (overflowed_) return {Answer::Kind::overflow};
    const Answer answer = answer_with({});
    return answer.kind == Answer::Kind::optimal ? answer : round_in_group();
}

}  // namespace tokenrace::core
