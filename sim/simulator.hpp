// Runs of one plant under one controller.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "engine/control/controller.hpp"
#include "engine/net/plan.hpp"
#include "engine/support/limits.hpp"
#include "sim/totals.hpp"
#include "tokenrace/outcome.hpp"

namespace tokenrace::core {

using tokenrace::Outcome;
inline constexpr std::array<std::string_view, 5> kOutcomeNames{"reached", "deadlock", "blocked", "violated",
                                                               "cut_off"};

struct RunResult {
    Outcome outcome = Outcome::reached;
    bool deviated = false;
    std::uint32_t guesses = 0;  ///< Decisions taken past a search limit.
    Time duration = 0;
    std::uint64_t firings = 0;
    std::optional<Time> objective;  ///< A shop's, on the same scale as the duration, and at least 0.
    friend bool operator==(const RunResult&, const RunResult&) = default;
};

enum class InstructionSet : std::uint8_t { best, scalar, portable, avx2, avx512 };

/// Switches for tests and benchmarks.
struct Tuning {
    /// Off, the race takes its general path, which draws other numbers from the same distribution.
    bool lanes = true;
    InstructionSet instructions = InstructionSet::best;  ///< Changes speed only.
    std::size_t cache_bytes = std::size_t{128} << 20;    ///< For each thread. Changes speed only.
};

/// What a net's simulator sums as its totals, for `Usage` to read.
enum class Gather : std::uint8_t { nothing, usage, usage_and_work };

struct RunOptions {
    std::uint64_t seed = 1;
    Memory memory = Memory::keep;
    std::uint64_t max_firings = 10'000'000;
    Time max_time = kNever;
    std::size_t max_states = kDefaultMaxStates;
    Tuning tuning;
    /// These runs are compared with others of the same seed, and must meet the same luck. That rules out the
    /// lanes, in which all transitions draw from one stream.
    bool paired = false;
    Gather gather = Gather::nothing;
};

/// Run number i depends on the net, the options and i alone. One object serves one thread.
class Simulator {
public:
    Simulator() = default;
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;
    virtual ~Simulator() = default;

    /// Does the runs numbered from `first`, one for each item of `results`.
    virtual void run(std::uint64_t first, std::span<RunResult> results) = 0;
    /// Does the same run as `run`, and puts its firings in `firings`.
    virtual RunResult trace(std::uint64_t number, Schedule& firings) = 0;
    /// Adds what its observers have summed in the calls of `run` since the last call of this.
    virtual void move_totals_to(Totals& /*totals*/) {}
    /// How many runs `run` does side by side. Fewer take as long.
    [[nodiscard]] virtual std::size_t runs_at_once() const { return 1; }
};

using SimulatorFactory = std::function<std::unique_ptr<Simulator>()>;

/// An empty `controller` stands for the race. Throws InputError when the net cannot be simulated.
[[nodiscard]] SimulatorFactory simulators_for(std::shared_ptr<const Net> net, ControllerFactory controller,
                                              const RunOptions& options);

}  // namespace tokenrace::core
