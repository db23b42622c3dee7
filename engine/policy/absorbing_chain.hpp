// The linear system x = b + P x of a Markov chain that is left sooner or later.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace tokenrace::core {

/// Filled one row at a time, best with each row after those that it leads to. Reuse one to avoid allocation.
class AbsorbingChain {
public:
    void clear();
    /// A step of the row being filled, to row number `column`.
    void add_step(std::uint32_t column, double probability);
    /// `gain` is the row's b, not negative. `leak` is its probability of leaving the chain.
    void end_row(double gain, double leak, double guess);

    /// To a relative residual of about 1e-13, however rarely the chain is left.
    [[nodiscard]] std::span<const double> solve();

private:
    using Vector = std::vector<double>;
    struct Step {
        std::uint32_t column;
        double probability;
    };

    [[nodiscard]] std::span<const Step> steps(std::size_t row) const {
        return {steps_.data() + starts_[row], steps_.data() + starts_[row + 1]};
    }
    [[nodiscard]] double sweep();
    void apply(const Vector& x, Vector& result) const;
    [[nodiscard]] bool is_trusted() const;
    [[nodiscard]] bool solve_by_sweeps();
    [[nodiscard]] bool solve_by_krylov();
    void reduce_residual();
    void solve_by_elimination();

    std::vector<Step>
        steps_;  // each row is divided by its probability of moving on, and has no step to itself
    std::vector<std::size_t> starts_{0};
    Vector gains_, leaks_, x_;
    Vector residual_, shadow_, direction_, image_, second_image_;
};

}  // namespace tokenrace::core
