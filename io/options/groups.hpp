// Options that several commands share.
#pragma once

#include "io/options/commands.hpp"

namespace tokenrace::core {

inline constexpr auto kIncidental = OptionSpec::Kind::incidental;

/// What every command that takes a MODEL has. They come last.
void bind_model(OptionList& list, Settings& settings, Scenario& scenario,
                std::optional<std::uint64_t>& max_states);
/// `--controller`, `--memory`, `--seed` and the options of every controller.
void bind_controller(OptionList& list, AnyController& controller, SimulationOptions& options);
void bind_objective(OptionList& list, std::optional<Objective>& objective);
void bind_lookahead(OptionList& list, SearchOptions& search);
void bind_seed(OptionList& list, std::uint64_t& seed);
void bind_report(OptionList& list, Outputs& outputs);
void bind_threads(OptionList& list, Settings& settings);
/// Threads and checkpoints.
void bind_campaign(OptionList& list, Settings& settings);

// Options whose fields differ between commands.
[[nodiscard]] OptionSpec runs_option();
[[nodiscard]] OptionSpec durations_option();
[[nodiscard]] OptionSpec await_option();
[[nodiscard]] OptionSpec max_risk_option();
[[nodiscard]] OptionSpec checkpoint_every_option();
[[nodiscard]] OptionSpec json_option();

}  // namespace tokenrace::core
