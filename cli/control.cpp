#include "cli/control.hpp"

#include <cstdio>

#include "analysis/questions/control.hpp"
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

}  // namespace

void converse(const Request& request, Session& session) {
    ControlSession control(request, session);
    send_reply(control.opening());
    for (std::string line; read_observation(line);) send_reply(control.answer(line));
}

}  // namespace tokenrace::core
