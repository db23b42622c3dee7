// A command, apart from who calls it: the command line, a study, or another process.
#pragma once

#include <functional>
#include <span>

#include "analysis/stopping.hpp"
#include "commands/frame/request.hpp"
#include "commands/frame/session.hpp"
#include "io/output/document.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

enum class Status : int { answered = 0, no_answer = 1, bad_input = 2, interrupted = 130 };

struct Result {
    Json json = Json::object();
    Document document;
    Status status = Status::answered;

    /// Status 1, with whatever is known so far.
    void give_up(const std::string& reason) {
        json["error"] = reason;
        status = Status::no_answer;
    }
};

/// A request whose input has been read and checked. Its arms are replicated, and `finish` gets one tally
/// for each. A command with nothing random has no arms, and does its work in `finish`.
struct Job {
    std::function<Result(std::span<const Tally>)> finish;
    std::vector<Arm> arms;
    Stopping stopping;
};

struct Command {
    CommandSpec spec;
    Job (*prepare)(const Request&, Session&);
};

/// In the order of the help.
[[nodiscard]] std::span<const Command* const> all_commands();
/// Throws InputError for an unknown name.
[[nodiscard]] const Command& find_command(std::string_view name);

const Command& run_command();
const Command& simulate_command();
const Command& plan_command();
const Command& risk_command();
const Command& inspect_command();
const Command& convert_command();
const Command& control_command();

}  // namespace tokenrace::core
