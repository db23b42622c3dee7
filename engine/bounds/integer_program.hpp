// One integer program, solved for many right-hand sides.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace tokenrace::core {

/// Minimise cost * x over whole x >= 0 with A x = b.
struct IntegerProgram {
    struct Entry {
        std::uint32_t row;
        std::int64_t value;
    };
    struct Column {
        std::vector<Entry> entries;
        std::int64_t cost = 0;  ///< Not negative.
    };
    std::size_t rows = 0;
    std::vector<Column> columns;
};

/// A flag for each of the first columns: set when that variable must be 0.
using Bans = std::span<const std::uint8_t>;

/// Least costs stop here.
inline constexpr std::int64_t kMostCost = std::int64_t{1} << 61;

/// Answers from the last optimal basis, in exact arithmetic. CLP takes programs too large for that, and CBC
/// those that need branching. The value does not depend on earlier calls. One per thread.
class ProgramSolver {
public:
    explicit ProgramSolver(IntegerProgram program);
    ProgramSolver(ProgramSolver&&) noexcept;
    ProgramSolver& operator=(ProgramSolver&&) noexcept;
    ~ProgramSolver();

    /// The least cost, or nothing when there is no solution. Should branching pass its node limit, the
    /// result is a lower bound.
    [[nodiscard]] std::optional<std::int64_t> minimum(std::span<const std::int64_t> b, Bans bans = {});

    struct Calls {
        std::uint64_t clp = 0;
        std::uint64_t cbc = 0;
    };
    [[nodiscard]] Calls calls() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace tokenrace::core
