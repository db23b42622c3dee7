#include "commands/plan/planners.hpp"

#include "commands/controllers/mpc.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

OptionSpecs planner_options() {
    return {{"planner", "NAME", "How to search", "auto", {"auto", "mpc", "dijkstra", "astar", "beam"}}};
}

PlanResult run_planner(const Net& net, const Problem& problem, const Request& request) {
    if (request.text("planner") == "mpc") return plan_with_mpc(net, mpc_settings(net, problem, request));
    throw InputError("this is not built yet");
}

}  // namespace tokenrace::core
