#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "commands/frame/command.hpp"
#include "engine/support/spelling.hpp"
#include "engine/support/version.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void declare(CLI::App& app, const CommandSpec& spec) {
    CLI::App& command = *app.add_subcommand(spec.name, spec.summary);
    command.allow_extras();
    for (const ArgumentSpec& argument : spec.arguments) {
        command.add_option(argument.name)
            ->description(argument.help)
            ->expected(1, argument.repeatable ? CLI::detail::expected_max_vector_size : 1)
            ->allow_extra_args(argument.repeatable)
            ->required();
    }
    for (const OptionSpec& option : spec.options) {
        std::string help = option.help;
        if (!option.choices.empty()) help += fmt::format(" [{}]", fmt::join(option.choices, "|"));
        if (!option.fallback.empty()) help += fmt::format(" (default: {})", option.fallback);
        CLI::Option* declared = option.value_name.empty()
                                    ? command.add_flag("--" + option.name)
                                    : command.add_option("--" + option.name)->type_name(option.value_name);
        declared->description(help)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
    if (!spec.examples.empty())
        command.footer(fmt::format("Examples:\n  {}", fmt::join(spec.examples, "\n  ")));
}

void refuse_extras(const CLI::App& command, const CommandSpec& spec) {
    for (const std::string& extra : command.remaining()) {
        if (extra == "--") continue;
        if (!extra.starts_with("-"))
            throw InputError(fmt::format("{} does not expect '{}'", spec.name, extra));
        std::vector<std::string> flags;
        for (const OptionSpec& option : spec.options) flags.push_back("--" + option.name);
        const std::string flag = extra.substr(0, extra.find('='));
        throw InputError(
            fmt::format("'{}' is not an option of {}.{}", flag, spec.name, did_you_mean(flag, flags)));
    }
}

}  // namespace

std::optional<Request> parse_arguments(int count, char** words) {
    if (count > 1 && words[1][0] != '-') static_cast<void>(find_command(words[1]));
    CLI::App app("Plan, simulate and assess timed Petri nets in which things fail.", "tokenrace");
    app.set_version_flag("--version", fmt::format("tokenrace {}", version()));
    app.require_subcommand(0, 1);
    app.get_formatter()->column_width(30);
    for (const Command* command : all_commands()) declare(app, command->spec);
    app.footer("Run 'tokenrace COMMAND --help' for a command's options and examples.");
    try {
        app.parse(count, words);
    } catch (const CLI::Success& success) {
        app.exit(success);
        return std::nullopt;
    } catch (const CLI::ParseError& error) {
        throw InputError(fmt::format("{}. Run with --help for the usage.", error.what()));
    }
    if (app.get_subcommands().empty()) throw InputError("a command is needed.\n\n" + app.help());

    const CLI::App& command = *app.get_subcommands().front();
    const CommandSpec& spec = find_command(command.get_name()).spec;
    refuse_extras(command, spec);
    std::vector<std::string> arguments;
    for (const ArgumentSpec& argument : spec.arguments) {
        const auto& values = command.get_option(argument.name)->results();
        arguments.insert(arguments.end(), values.begin(), values.end());
    }
    Request request(spec, std::move(arguments));
    for (const OptionSpec& option : spec.options) {
        for (const std::string& value : command.get_option("--" + option.name)->results()) {
            request.set(option.name, value);
        }
    }
    return request;
}

}  // namespace tokenrace::core
