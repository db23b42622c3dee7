#include "commands/controllers/choice.hpp"

#include <fmt/format.h>

#include "commands/controllers/mpc.hpp"
#include "commands/controllers/optimal.hpp"
#include "commands/controllers/plan.hpp"
#include "commands/controllers/plan_under_risk.hpp"
#include "commands/controllers/rollout.hpp"
#include "commands/plan/mean_durations.hpp"
#include "commands/plan/under_risk.hpp"

namespace tokenrace::core {

OptionSpec seed_option() {
    return {"seed", "N", "Seed of the random numbers", "1"};
}

OptionSpecs controller_options() {
    return joined(
        {{{"controller",
           "NAME",
           "Who picks the controllable transitions (default: mpc; race when the goal is a deadlock)",
           "",
           {"mpc", "race", "plan", "optimal", "rollout"}},
          {"memory",
           "KIND",
           "Whether controllable clocks survive an uncontrollable firing",
           "keep",
           {"keep", "restart"}},
          seed_option()},
         mpc_options(),
         durations_options(),
         plan_controller_options(),
         {max_risk_option()},
         optimal_controller_options(),
         rollout_controller_options()});
}

std::string controller_name(const Problem& problem, const Request& request) {
    if (request.has("controller")) return request.text("controller");
    return problem.net->goal_kind() == Goal::Kind::deadlock ? "race" : "mpc";
}

Memory memory_in(const Request& request) {
    return request.text("memory") == "restart" ? Memory::restart : Memory::keep;
}

std::uint64_t seed_in(const Request& request) {
    return static_cast<std::uint64_t>(request.whole("seed", 0, std::numeric_limits<std::int64_t>::max()));
}

ControllerChoice choose_controller(std::string_view name, const Problem& problem, const Request& request) {
    if (name != "plan" && name != "rollout") request.refuse({"max-risk"}, "needs --controller plan");
    if (name == "race") return {};
    require_marking_goal(*problem.net, fmt::format("the {} controller", name));
    if (name == "plan" && request.has("max-risk")) return plan_controller_under_risk(problem, request);
    if (name == "plan") return plan_controller(problem, request);
    if (name == "optimal") return optimal_controller(problem, request);
    if (name == "rollout") return rollout_controller(problem, request);
    return mpc_controller(problem, request);
}

}  // namespace tokenrace::core
