#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "cli/help.hpp"
#include "engine/support/spelling.hpp"
#include "engine/support/version.hpp"
#include "io/options/commands.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void declare(CLI::App& app, const CommandSpec& spec) {
    CLI::App& command = *app.add_subcommand(spec.name);
    command.allow_extras();
    for (const ArgumentSpec& argument : spec.arguments) {
        command.add_option(argument.name)
            ->expected(1, argument.repeatable ? CLI::detail::expected_max_vector_size : 1)
            ->allow_extra_args(argument.repeatable)
            ->required();
    }
    for (const OptionSpec& option : spec.options) {
        CLI::Option* declared = option.value_name.empty()
                                    ? command.add_flag("--" + option.name)
                                    : command.add_option("--" + option.name)->type_name(option.value_name);
        declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
}

std::string manual_in(const std::string& format) {
    if (format == "markdown") return markdown_manual();
    if (format == "man") return roff_manual();
    throw InputError(fmt::format("--manual is '{}'; it must be one of markdown, man", format));
}

void refuse_extras(const CLI::App& command, const CommandSpec& spec) {
    for (const std::string& extra : command.remaining()) {
        if (extra == "--") continue;
        if (!extra.starts_with("-"))
            throw InputError(fmt::format("{} does not expect '{}'", spec.name, extra));
        std::vector<std::string> flags;
        for (const OptionSpec& option : spec.options) flags.push_back("--" + option.name);
        const std::string flag = extra.substr(0, extra.find('='));
        std::string hint = if_misspelt(flag, flags);
        if (hint.empty()) hint = fmt::format(" See tokenrace {} --help.", spec.name);
        for (const CommandSpec& other : all_commands()) {
            if (flag.starts_with("--") && other.option(flag.substr(2)) != nullptr)
                hint = fmt::format(" It is one of {}.", other.name);
        }
        throw InputError(fmt::format("'{}' is not an option of {}.{}", flag, spec.name, hint));
    }
}

}  // namespace

std::variant<Request, std::string> parse_arguments(int count, char** words) {
    if (count > 1 && std::string_view(words[1]) == "help") {
        return count > 2 ? command_help(find_command(words[2])) : program_help();
    }
    if (count > 1 && words[1][0] != '-') static_cast<void>(find_command(words[1]));
    CLI::App app("", "tokenrace");
    app.set_version_flag("--version", "tokenrace");
    const CLI::Option& manual = *app.add_option("--manual");
    app.require_subcommand(0, 1);
    for (const CommandSpec& command : all_commands()) declare(app, command);
    try {
        app.parse(count, words);
    } catch (const CLI::CallForVersion&) {
        return fmt::format("tokenrace {}\n", version());
    } catch (const CLI::CallForHelp&) {
        const auto asked = app.get_subcommands();
        return asked.empty() ? program_help() : command_help(find_command(asked.front()->get_name()));
    } catch (const CLI::ParseError& error) {
        throw InputError(fmt::format("{}. Run with --help for the usage.", error.what()));
    }
    if (manual.count() > 0) return manual_in(manual.results().back());
    if (app.get_subcommands().empty()) throw InputError("a command is needed.\n\n" + program_help());

    const CLI::App& command = *app.get_subcommands().front();
    const CommandSpec& spec = find_command(command.get_name());
    refuse_extras(command, spec);
    std::vector<std::string> arguments;
    for (const ArgumentSpec& argument : spec.arguments) {
        const auto& values = command.get_option(argument.name)->results();
        arguments.insert(arguments.end(), values.begin(), values.end());
    }
    Request request(spec.name, std::move(arguments));
    std::map<const CLI::Option*, std::size_t> taken;
    for (const CLI::Option* given : command.parse_order()) {
        if (given->get_lnames().empty()) continue;
        request.set(given->get_lnames().front(), given->results().at(taken[given]++));
    }
    return request;
}

}  // namespace tokenrace::core
