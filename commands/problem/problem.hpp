// The model that a command was given, under the options that every such command shares.
#pragma once

#include <memory>

#include "commands/frame/command.hpp"
#include "engine/net/net.hpp"
#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

enum class Scenario : int { ideal = 1, nominal = 2, robust = 3 };

/// Cheap to copy.
struct Problem {
    std::shared_ptr<const LoadedModel> loaded;  ///< With the command line's goal and other changes.
    std::shared_ptr<const Net> modelled;        ///< Roles as in the model.
    std::shared_ptr<const Net> net;             ///< Roles as in the scenario.
    Scenario scenario = Scenario::nominal;
    std::size_t max_states = 0;
    std::string fingerprint;  ///< Of the text of the model's file.
};

[[nodiscard]] ArgumentSpec model_argument();
[[nodiscard]] OptionSpecs model_options();
/// The values given with `--set`.
[[nodiscard]] Parameters overrides_in(const Request& request);

enum class Needs : std::uint8_t { timing, structure_only };

/// Throws InputError for a bad model or option, and NoAnswer when scenario 3 has no robust set.
[[nodiscard]] Problem load_problem(const Request& request, Session& session, Needs needs = Needs::timing);

/// The same for a model that is already read. `modelled` is its net.
[[nodiscard]] Problem pose_problem(std::shared_ptr<const LoadedModel> loaded,
                                   const std::shared_ptr<const Net>& modelled, const Request& request);

/// A result that holds what is needed to repeat it. Its title is the model's name, then `what`.
[[nodiscard]] Result start_result(const Problem& problem, const Request& request, std::string_view what);

}  // namespace tokenrace::core
