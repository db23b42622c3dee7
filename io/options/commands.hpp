// The one description of every command and option. It feeds the command line, the help, the manual, study
// files and Python's keywords.
#pragma once

#include <span>

#include "io/options/option.hpp"
#include "tokenrace/tokenrace.hpp"

namespace tokenrace::core {

// The defaults that no struct of the engine holds.
inline constexpr double kDefaultPlanSeconds = 10;
inline constexpr std::uint64_t kDefaultPlanBudget = 200'000;
inline constexpr std::uint64_t kDefaultMinRuns = 10'000;
inline constexpr std::uint64_t kDefaultMaxRuns = 1'000'000'000;
inline constexpr double kDefaultCheckpointSeconds = 2;

/// Where a front end puts an answer.
struct Outputs {
    bool json = false;
    std::optional<std::filesystem::path> report, figures, trace, schedule, orders;
    std::uint64_t trace_runs = 1;
    bool charts = false;  ///< Wanted though no file is: they take work, so an answer has them only on demand.

    [[nodiscard]] bool wants_charts() const { return charts || report || figures; }
};

/// What `compare` is asked, beside the options of its simulations.
struct CompareSettings {
    std::vector<std::string> cases;
    bool improve = false;
};

/// The typed options of all commands. A command reads those that its options are bound to.
struct Settings {
    LoadOptions load;
    Outputs outputs;
    std::optional<int> threads;
    Checkpointing checkpoint;
    AnyController controller = BuiltInController::automatic;
    SimulationOptions simulation;
    PlanOptions plan;
    RiskOptions risk;
    InspectOptions inspect;
    StudyOptions study;
    MeasureOptions measure;
    CompareSettings compare;
};

struct ArgumentSpec {
    std::string name;
    std::string help;
    bool repeatable = false;
};

struct CommandSpec {
    std::string name;
    std::string summary;
    std::vector<ArgumentSpec> arguments;
    void (*bind)(OptionList&, Settings&);
    std::vector<std::string> examples;
    std::vector<OptionSpec> options;  ///< Those that `bind` adds.

    /// Null when the command has no such option.
    [[nodiscard]] const OptionSpec* option(std::string_view option_name) const;
};

/// In the order of the help.
[[nodiscard]] std::span<const CommandSpec> all_commands();
/// Throws InputError for an unknown name.
[[nodiscard]] const CommandSpec& find_command(std::string_view name);

/// As `--controller` spells it; "auto" and "custom" for the two that it cannot.
[[nodiscard]] std::string controller_name(const AnyController& controller);

}  // namespace tokenrace::core
