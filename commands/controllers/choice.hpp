// The controller that a request names.
#pragma once

#include "commands/problem/problem.hpp"
#include "engine/control/controller.hpp"

namespace tokenrace::core {

struct ControllerChoice {
    ControllerFactory factory;   ///< Empty for the race. Keeps alive all that it needs.
    Json json = Json::object();  ///< Keys for the result, such as `expected`.
    std::vector<Block> blocks;   ///< The same, for people.
};

/// `--controller`, `--memory`, `--seed` and the options of every controller.
[[nodiscard]] OptionSpecs controller_options();
[[nodiscard]] OptionSpec seed_option();

[[nodiscard]] std::string controller_name(const Problem& problem, const Request& request);
[[nodiscard]] Memory memory_in(const Request& request);
[[nodiscard]] std::uint64_t seed_in(const Request& request);

/// `name` is one of the values of `--controller`.
[[nodiscard]] ControllerChoice choose_controller(std::string_view name, const Problem& problem,
                                                 const Request& request);

}  // namespace tokenrace::core
