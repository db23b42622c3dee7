// The reduction of Lefebvre (2017), equations 9 to 12, in whole numbers.
//
// Row operations bring [A | I] to d * [B^-1 A | B^-1] for a basis B with determinant d. The basic variables
// are then eliminated, and the rows of A that became zero are conditions on b. A new right-hand side
// costs one product when the basis still serves, and a few pivots when it does not.
#pragma once

#include <Eigen/Core>

#include "engine/bounds/integer_program.hpp"

namespace tokenrace::core {

class Tableau {
public:
    struct Answer {
        enum class Kind : std::uint8_t {
            optimal,
            infeasible,
            needs_branching,
            overflow,  ///< The tableau is of no further use.
        };
        Kind kind;
        std::int64_t cost = 0;
    };

    /// Whether a dense tableau is small enough.
    [[nodiscard]] static bool fits(const IntegerProgram& program);

    explicit Tableau(const IntegerProgram& program);

    [[nodiscard]] Answer solve(std::span<const std::int64_t> b, Bans bans);

private:
    __extension__ using Wide = __int128;
    using Index = Eigen::Index;
    static constexpr Index kNone = -1;

    [[nodiscard]] bool is_banned(Index column) const {
        return column < static_cast<Index>(bans_.size()) && bans_[column] != 0;
    }
    void pivot(Index row, Index column);
    void set_right_side(std::span<const std::int64_t> b);
    [[nodiscard]] Index entering_column(Index row, int sign, bool by_cost) const;
    [[nodiscard]] Index improving_column() const;
    [[nodiscard]] bool reach_feasibility();
    void reach_optimality();
    [[nodiscard]] Answer answer_with(std::span<const Index> raised) const;
    [[nodiscard]] Answer round_in_group() const;

    Index rows_, columns_;
    Eigen::Matrix<std::int64_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> cells_;
    std::int64_t determinant_ = 1;
    std::vector<Index> basic_;  // by row; kNone where the row is a condition on b
    std::vector<std::int64_t> costs_, b_;
    std::vector<Wide> reduced_costs_, values_;  // both times the determinant
    Bans bans_;
    bool overflowed_ = false;
};

}  // namespace tokenrace::core
