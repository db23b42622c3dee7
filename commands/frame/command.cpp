#include "commands/frame/command.hpp"

#include <fmt/format.h>

#include "engine/support/spelling.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

std::span<const Command* const> all_commands() {
    static const std::array commands{&run_command(),    &simulate_command(), &plan_command(),
                                     &risk_command(),   &inspect_command(),  &convert_command(),
                                     &control_command()};
    return commands;
}

const Command& find_command(std::string_view name) {
    std::vector<std::string> known;
    for (const Command* command : all_commands()) {
        if (command->spec.name == name) return *command;
        known.push_back(command->spec.name);
    }
    throw InputError(fmt::format("'{}' is not a command.{}", name, did_you_mean(name, known)));
}

}  // namespace tokenrace::core
