#include "cli/control.hpp"

#include <cstdio>

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "engine/support/interrupt.hpp"
#include "io/control/dialogue.hpp"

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

}  // namespace

void converse(const Request& request, Session& session) {
    const Settings settings = request.settings();
    const SimulationOptions& options = settings.simulation;
    const Problem problem(plant_of(request, settings.load, session), options.scenario,
                          options.search.max_states, session.relay());
    const bool is_shops = form_for(settings.controller, *problem.loaded, options) == Problem::Form::shop;
    const MadeController made =
        make_controller(problem, is_shops ? BuiltInController::mpc : settings.controller, options);
    ControlDialogue dialogue(*problem.net, made.factory, memory_of(options), options.seed);
    send_reply(dialogue.advice());
    for (std::string line; read_observation(line);) send_reply(dialogue.answer(line));
}

}  // namespace tokenrace::core
