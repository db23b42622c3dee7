// One call of a command, as the text of its arguments and options.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace tokenrace::core {

struct OptionSpec {
    enum class Kind : std::uint8_t {
        plain,
        repeatable,
        incidental,  ///< Changes no figure of the result: threads, output files.
    };
    std::string name;        ///< Without the dashes.
    std::string value_name;  ///< Empty for a flag.
    std::string help;
    std::string fallback;  ///< The default, as it would be typed.
    std::vector<std::string> choices;
    Kind kind = Kind::plain;
};

using OptionSpecs = std::vector<OptionSpec>;

/// One list of all of `groups`. A name that comes again keeps its first place.
[[nodiscard]] OptionSpecs joined(std::initializer_list<OptionSpecs> groups);

struct ArgumentSpec {
    std::string name;
    std::string help;
    bool repeatable = false;
};

struct CommandSpec {
    std::string name;
    std::string summary;
    std::vector<ArgumentSpec> arguments;
    OptionSpecs options;
    std::vector<std::string> examples;

    /// Null when the command has no such option.
    [[nodiscard]] const OptionSpec* option(std::string_view option_name) const;
};

/// Readers throw InputError with the flag, the value and the allowed range.
class Request {
public:
    using Options = std::map<std::string, std::vector<std::string>, std::less<>>;
    static constexpr std::int64_t kMostWhole = std::int64_t{1} << 53;

    explicit Request(const CommandSpec& spec, std::vector<std::string> arguments = {})
        : spec_(&spec), arguments_(std::move(arguments)) {}

    /// Adds a value to a repeatable option, and replaces that of any other. A flag takes "true" or "false".
    Request& set(std::string_view name, std::string value = "true");

    [[nodiscard]] const CommandSpec& spec() const { return *spec_; }
    [[nodiscard]] const std::vector<std::string>& arguments() const { return arguments_; }
    /// Those that were given.
    [[nodiscard]] const Options& options() const { return options_; }

    /// Whether it was given; for a flag, whether it is on.
    [[nodiscard]] bool has(std::string_view name) const { return options_.contains(name); }
    /// The value given, or the default; "" when there is neither.
    [[nodiscard]] std::string text(std::string_view name) const;
    [[nodiscard]] std::vector<std::string> all(std::string_view name) const;
    [[nodiscard]] double number(std::string_view name, double least,
                                double most = std::numeric_limits<double>::infinity()) const;
    /// Also takes "1e6".
    [[nodiscard]] std::int64_t whole(std::string_view name, std::int64_t least,
                                     std::int64_t most = kMostWhole) const;

    /// Refuses those of `names` that were given. `reason` follows the flag: "needs --planner beam".
    void refuse(std::initializer_list<std::string_view> names, std::string_view reason) const;

    /// The shell command that repeats the result. Incidental options are left out.
    [[nodiscard]] std::string command_line() const;

private:
    const CommandSpec* spec_;
    std::vector<std::string> arguments_;
    Options options_;
};

}  // namespace tokenrace::core
