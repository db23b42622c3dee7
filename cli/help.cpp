#include "cli/help.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/support/version.hpp"
#include "io/options/commands.hpp"
#include "io/output/markdown.hpp"
#include "io/output/terminal.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kPurpose = "Plan, simulate and assess timed Petri nets in which things fail";
constexpr std::string_view kStreams =
    "Results go to standard output, as tables or as one JSON object with --json. Progress and warnings go to "
    "standard error.";

struct HelpEntry {
    std::string term, meaning;
    std::string group;

    /// A command may take one option of a group by itself.
    bool operator==(const HelpEntry& other) const { return term == other.term && meaning == other.meaning; }
};
using HelpEntries = std::vector<HelpEntry>;

HelpEntries command_entries() {
    HelpEntries entries;
    for (const CommandSpec& command : all_commands()) entries.push_back({command.name, command.summary});
    return entries;
}

HelpEntries program_entries() {
    return {{"--help", "Print this help. After a command, print its options and examples."},
            {"--version", "Print the version"},
            {"--manual FORMAT", "Print the reference of every command, as markdown or man"}};
}

HelpEntries status_entries() {
    return {{"0", "An answer"},
            {"1", "No answer: the goal is out of reach, a limit was hit, or no run reached the goal"},
            {"2", "Bad input or usage"},
            {"130", "Interrupted"}};
}

HelpEntries option_entries(const CommandSpec& spec) {
    HelpEntries entries;
    for (const ArgumentSpec& argument : spec.arguments) entries.push_back({argument.name, argument.help});
    for (const OptionSpec& option : spec.options) {
        std::string meaning = option.help;
        if (!option.choices.empty()) meaning += fmt::format(" [{}]", fmt::join(option.choices, ", "));
        if (!option.fallback.empty()) meaning += fmt::format(" (default: {})", option.fallback);
        if (option.kind == OptionSpec::Kind::repeatable) meaning += " (repeatable)";
        entries.push_back({"--" + option.name + (option.value_name.empty() ? "" : " " + option.value_name),
                           meaning, option.group});
    }
    return entries;
}

/// The options that several commands describe in the same words, as the first of those has them.
HelpEntries shared_entries() {
    HelpEntries all, shared;
    for (const CommandSpec& spec : all_commands())
        std::ranges::copy(option_entries(spec), std::back_inserter(all));
    for (const HelpEntry& entry : all) {
        const bool is_shared = entry.term.starts_with("--") && std::ranges::count(all, entry) > 1;
        if (is_shared && std::ranges::count(shared, entry) == 0) shared.push_back(entry);
    }
    return shared;
}

std::string synopsis(const CommandSpec& spec) {
    std::string line = "tokenrace " + spec.name;
    for (const ArgumentSpec& argument : spec.arguments)
        line += " " + argument.name + (argument.repeatable ? "..." : "");
    return line + " [OPTIONS]";
}

std::string entries_text(const HelpEntries& entries) {
    std::size_t indent = 0;
    for (const HelpEntry& entry : entries) indent = std::max(indent, entry.term.size() + 4);
    std::string out;
    for (const auto& [term, meaning, group] : entries)
        out += fmt::format("  {:<{}}{}", term, indent - 2, wrapped(meaning, indent));
    return out;
}

std::string entries_markdown(std::string_view heading, const HelpEntries& entries) {
    std::string out = fmt::format("| {} | Meaning |\n| --- | --- |\n", heading);
    for (const auto& [term, meaning, group] : entries)
        out += fmt::format("| `{}` | {} |\n", term, markdown_text(meaning));
    return out;
}

std::string shared_markdown(const HelpEntries& shared) {
    std::map<std::string, HelpEntries> groups;
    for (const HelpEntry& entry : shared) groups[entry.group].push_back(entry);
    std::string out;
    for (const auto& [group, entries] : groups) {
        out += group.empty() ? "\n## Shared options\n\n" : fmt::format("\n### The {} options\n\n", group);
        out += entries_markdown("Option", entries);
    }
    return out;
}

/// A link to the entry's group, or else its flag.
std::string mention_markdown(const HelpEntry& entry) {
    if (entry.group.empty()) return "`" + entry.term.substr(0, entry.term.find(' ')) + "`";
    return fmt::format("the [{0} options](#the-{0}-options)", entry.group);
}

std::string roff_line(std::string_view text) {
    std::string out = "\\&";
    for (const char letter : text) {
        out += letter == '\\'   ? "\\e"
               : letter == '-'  ? "\\-"
               : letter == '\'' ? "\\(aq"
                                : std::string(1, letter);
    }
    return out + '\n';
}

std::string entries_roff(const HelpEntries& entries) {
    std::string out;
    for (const auto& [term, meaning, group] : entries)
        out += ".TP\n.B\n" + roff_line(term) + roff_line(meaning);
    return out;
}

}  // namespace

std::string program_help() {
    return fmt::format("{}.\n\nUsage: tokenrace COMMAND [OPTIONS]\n\nCommands:\n{}\nOptions:\n{}", kPurpose,
                       entries_text(command_entries()), entries_text(program_entries()));
}

std::string command_help(const CommandSpec& spec) {
    return fmt::format("{}\nUsage: {}\n\n{}\nExamples:\n  {}\n", wrapped(spec.summary + "."), synopsis(spec),
                       entries_text(option_entries(spec)), fmt::join(spec.examples, "\n  "));
}

std::string markdown_manual() {
    std::string out = fmt::format(
        "# Commands\n\n<!-- Generated from the program's help by `make manual`. Do not edit. "
        "-->\n\n{}\n{}\n{}\n{}\n{}",
        entries_markdown("Command", command_entries()),
        entries_markdown("Without a command", program_entries()), wrapped(kStreams),
        entries_markdown("Exit status", status_entries()), "The examples run from the top of a checkout.\n");
    const HelpEntries shared = shared_entries();
    for (const CommandSpec& spec : all_commands()) {
        HelpEntries own;
        std::vector<std::string> others;
        for (const HelpEntry& entry : option_entries(spec)) {
            if (std::ranges::find(shared, entry) == shared.end()) {
                own.push_back(entry);
            } else if (std::ranges::count(others, mention_markdown(entry)) == 0) {
                others.push_back(mention_markdown(entry));
            }
        }
        out += fmt::format("\n## {}\n\n{}.\n\n```text\n{}\n```\n\n{}\n{}\n```sh\n{}\n```\n", spec.name,
                           markdown_text(spec.summary), synopsis(spec), entries_markdown("Argument", own),
                           wrapped(fmt::format("It also takes these [shared options](#shared-options): {}.",
                                               fmt::join(others, ", "))),
                           fmt::join(spec.examples, "\n"));
    }
    return out + shared_markdown(shared);
}

std::string roff_manual() {
    std::string out = fmt::format(
        ".TH TOKENRACE 1 \"\" \"tokenrace {}\" \"User Commands\"\n.SH NAME\ntokenrace \\- {}\n.SH "
        "SYNOPSIS\n.nf\n",
        version(), kPurpose);
    for (const CommandSpec& command : all_commands()) out += roff_line(synopsis(command));
    out +=
        ".fi\n.SH DESCRIPTION\n" + roff_line(kStreams) + entries_roff(program_entries()) + ".SH COMMANDS\n";
    for (const CommandSpec& spec : all_commands()) {
        out += ".SS " + roff_line(synopsis(spec)) + roff_line(spec.summary + ".") +
               entries_roff(option_entries(spec)) + ".PP\nExamples:\n.RS\n.nf\n";
        for (const std::string& example : spec.examples) out += roff_line(example);
        out += ".fi\n.RE\n";
    }
    return out + ".SH EXIT STATUS\n" + entries_roff(status_entries()) +
           ".SH FILES\nThese are under the prefix of the installation, such as /usr.\n" +
           entries_roff({{"share/tokenrace/scenarios",
                          "Models and studies. The examples run from the folder above it."},
                         {"share/doc/tokenrace", "The manual, which starts at README.md"}});
}

}  // namespace tokenrace::core
