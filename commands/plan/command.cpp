#include "commands/controllers/mpc.hpp"
#include "commands/figures/report.hpp"
#include "commands/frame/execute.hpp"
#include "commands/plan/describe.hpp"
#include "commands/plan/mean_durations.hpp"
#include "commands/plan/planners.hpp"
#include "commands/plan/schedule_file.hpp"
#include "commands/plan/under_risk.hpp"

namespace tokenrace::core {
namespace {

Result planned(const Problem& problem, const Request& request) {
    if (request.text("durations") == "mean") return plan_on_mean_durations(problem, request);
    if (request.has("max-risk") || request.has("pareto")) return plan_under_risk(problem, request);
    const PlanResult found = run_planner(*problem.net, problem, request);
    Result result = describe_plan(problem, request, *problem.net, found);
    if (request.has("grade")) add_grade(problem, request, found, result);
    return result;
}

Job prepare_plan(const Request& request, Session& session) {
    const Problem problem = load_problem(request, session);
    require_marking_goal(*problem.net, "a plan");
    const bool on_means = request.text("durations") == "mean";
    if (on_means) request.refuse({"max-risk", "pareto"}, "cannot be combined with --durations mean");
    if (on_means || request.has("max-risk") || request.has("pareto")) {
        request.refuse({"grade"}, "cannot be combined with --durations mean, --max-risk or --pareto");
    }
    check_planner_options(problem, request);
    return {[=](std::span<const Tally>) {
        Result result = planned(problem, request);
        if (request.has("schedule") && result.json.contains("firings"))
            write_schedule(request.text("schedule"), result.json);
        return result;
    }};
}

}  // namespace

const Command& plan_command() {
    static const Command command{
        {"plan",
         "Find a schedule that reaches the goal",
         {model_argument()},
         joined({planner_options(),
                 mpc_options(),
                 durations_options(),
                 under_risk_options(),
                 {threads_option(), schedule_option()},
                 report_options(),
                 model_options()}),
         {"tokenrace plan scenarios/models/spn2.toml --set k=10",
          "tokenrace plan scenarios/models/spn1.toml --planner mpc --depth 1 --horizon 1"}},
        prepare_plan};
    return command;
}

}  // namespace tokenrace::core
