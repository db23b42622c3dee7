#include <cstdio>

#include "commands/control/dialogue.hpp"
#include "commands/controllers/choice.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// False at the end of the input. Keeps just enough of an overlong line to show that it is one.
bool read_observation(std::string& line) {
    line.clear();
    throw_if_interrupted();
    for (int letter = std::getchar(); letter != EOF; letter = std::getchar()) {
        if (letter == '\n') return true;
        if (line.size() <= kMaxControlLineBytes) line.push_back(static_cast<char>(letter));
    }
    throw_if_interrupted();
    if (std::ferror(stdin) != 0) throw InputError("cannot read standard input");
    return !line.empty();
}

void send_reply(const std::string& reply) {
    if (std::puts(reply.c_str()) == EOF || std::fflush(stdout) != 0)
        throw InputError("cannot write to standard output");
}

Job prepare_control(const Request& request, Session& session) {
    const Problem problem = load_problem(request, session);
    const ControllerFactory controller =
        choose_controller(controller_name(problem, request), problem, request).factory;
    return {
        [problem, controller, memory = memory_in(request), seed = seed_in(request)](std::span<const Tally>) {
            ControlDialogue dialogue(*problem.net, controller, memory, seed);
            send_reply(dialogue.advice());
            for (std::string line; read_observation(line);) send_reply(dialogue.answer(line));
            return Result();
        }};
}

}  // namespace

const Command& control_command() {
    static const Command command{
        {"control",
         "Advise a running plant: read its firings and answer with decisions, as JSON lines",
         {model_argument()},
         joined({controller_options(), model_options()}),
         {"echo '{\"transition\": \"T1\", \"time\": 1}' | tokenrace control scenarios/models/spn1.toml "
          "--controller optimal"}},
        prepare_control};
    return command;
}

}  // namespace tokenrace::core
