// One call of a command, as a user wrote it.
#pragma once

#include <map>

#include "io/options/commands.hpp"

namespace tokenrace::core {

class Request {
public:
    using Options = std::map<std::string, std::vector<std::string>, std::less<>>;

    explicit Request(std::string_view command, std::vector<std::string> arguments = {})
        : spec_(&find_command(command)), arguments_(std::move(arguments)) {}
    /// For a caller who has the plant and typed options at hand. Throws InputError for a value out of range.
    Request(std::string_view command, std::optional<Plant> plant, Settings settings);

    /// Sets what no option can say, such as a controller that is a function. The options apply on top of it.
    void start_from(Settings settings) { typed_ = std::make_shared<const Settings>(std::move(settings)); }
    /// Adds a value to a repeatable option, and replaces that of any other. A flag takes "true" or "false".
    /// Throws InputError for an unknown name or a bad value.
    Request& set(std::string_view name, std::string value = "true");

    [[nodiscard]] const CommandSpec& spec() const { return *spec_; }
    [[nodiscard]] const std::vector<std::string>& arguments() const { return arguments_; }
    /// The arguments that name the plant's files. None when `plant` stands for them.
    [[nodiscard]] std::vector<std::string> model_files() const;
    [[nodiscard]] const std::optional<Plant>& plant() const { return plant_; }
    [[nodiscard]] Settings settings() const;

    /// Those that were set, as they were written.
    [[nodiscard]] const Options& options() const { return options_; }
    /// Whether it was set; for a flag, whether it is on.
    [[nodiscard]] bool has(std::string_view name) const { return options_.contains(name); }
    /// The value as it was written, or the default; "" when there is neither.
    [[nodiscard]] std::string text(std::string_view name) const;
    [[nodiscard]] std::vector<std::string> all(std::string_view name) const;
    /// The options that have a value and can change a figure, each in the one spelling that stands for all.
    [[nodiscard]] Options spelling() const;
    /// The shell command that repeats the result. Incidental options are left out.
    [[nodiscard]] std::string command_line() const;

private:
    const CommandSpec* spec_;
    std::vector<std::string> arguments_;
    std::optional<Plant> plant_;
    std::shared_ptr<const Settings> typed_;  // what `options_` apply to; null for the defaults
    Options options_;
};

}  // namespace tokenrace::core
