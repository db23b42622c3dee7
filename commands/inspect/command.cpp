#include "commands/problem/problem.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

const Command& inspect_command() {
    static const Command command{
        {"inspect", "Not built yet", {model_argument()}, model_options(), {}},
        [](const Request&, Session&) -> Job { throw InputError("this is not built yet"); }};
    return command;
}

}  // namespace tokenrace::core
