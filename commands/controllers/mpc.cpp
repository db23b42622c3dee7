#include "commands/controllers/mpc.hpp"

namespace tokenrace::core {

OptionSpecs mpc_options() {
    return {{"depth", "H", "Most firings that mpc looks ahead", "5"},
            {"horizon", "TIME", "Most time that mpc looks ahead (default: no limit)"}};
}

MpcOptions mpc_settings(const Net& net, const Problem& problem, const Request& request) {
    return {static_cast<int>(request.whole("depth", 1, 200)),
            request.has("horizon") ? net.scale().ticks(request.number("horizon", 0)) : kNever,
            problem.max_states};
}

ControllerChoice mpc_controller(const Problem& problem, const Request& request) {
    return {[net = problem.net, settings = mpc_settings(*problem.net, problem, request)] {
        return make_mpc_controller(*net, settings);
    }};
}

}  // namespace tokenrace::core
