#include "commands/problem/problem.hpp"

#include <fmt/format.h>

#include "commands/frame/execute.hpp"
#include "commands/problem/provenance.hpp"
#include "commands/problem/retime.hpp"
#include "commands/problem/supervise.hpp"
#include "engine/control/robust.hpp"
#include "engine/support/limits.hpp"
#include "io/formats/load.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void replace_goal(LoadedModel& loaded, const Request& request) {
    if (request.has("goal") + request.has("goal-exactly") + request.has("goal-deadlock") > 1) {
        throw InputError("give only one of --goal, --goal-exactly and --goal-deadlock");
    }
    if (request.has("goal-deadlock")) loaded.model.goal = {Goal::Kind::deadlock, {}};
    for (const auto& [flag, kind] :
         {std::pair{"goal", Goal::Kind::at_least}, std::pair{"goal-exactly", Goal::Kind::exactly}}) {
        if (!request.has(flag)) continue;
        try {
            loaded.model.goal = {
                kind, parse_sum(request.text(flag), index_places(loaded.model), loaded.parameters)};
        } catch (const InputError& error) {
            throw InputError(fmt::format("--{} asks for {}", flag, error.what()));
        }
    }
}

Scenario scenario_in(const Request& request) {
    const std::string name = request.text("scenario");
    if (name == "1" || name == "ideal") return Scenario::ideal;
    return name == "3" || name == "robust" ? Scenario::robust : Scenario::nominal;
}

}  // namespace

ArgumentSpec model_argument() {
    return {"MODEL", "A net or a shop, in any supported format"};
}

OptionSpecs model_options() {
    return joined(
        {{{"set", "NAME=VALUE", "Override a parameter of the model", "", {}, OptionSpec::Kind::repeatable},
          {"scenario",
           "S",
           "1: nothing is random; 2: as modelled; 3: only the robust transitions may be fired",
           "2",
           {"1", "ideal", "2", "nominal", "3", "robust"}},
          {"goal", "SUM", "The goal: at least these tokens, such as \"5*done\""},
          {"goal-exactly", "SUM", "The goal: these tokens and no others"},
          {"goal-deadlock", "", "The goal: any marking in which nothing can fire"},
          {"max-states", "N", "Most states that a search may store", std::to_string(kDefaultMaxStates)}},
         retime_options(),
         supervise_options(),
         {json_option()}});
}

Parameters overrides_in(const Request& request) {
    Parameters overrides;
    for (const std::string& setting : request.all("set")) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos) {
            throw InputError(fmt::format("--set is '{}'; it must be NAME=VALUE", setting));
        }
        try {
            overrides[setting.substr(0, equals)] = evaluate(std::string_view(setting).substr(equals + 1), {});
        } catch (const InputError& error) {
            throw InputError(fmt::format("--set {} has the value {}", setting, error.what()));
        }
    }
    return overrides;
}

Problem load_problem(const Request& request, Session& session, Needs needs) {
    const Source& source = session.source(request.arguments().at(0));
    auto loaded = std::make_shared<LoadedModel>(read_model(source, overrides_in(request)));
    if (needs == Needs::structure_only && loaded->as_drawn) loaded->model = *loaded->as_drawn;
    replace_goal(*loaded, request);
    retime(*loaded, request);
    supervise(*loaded, request);
    for (const std::string& warning : loaded->warnings) session.warn(warning);
    if (!loaded->timing_refusal.empty()) {
        if (needs == Needs::timing) throw InputError(loaded->timing_refusal);
        session.warn(loaded->timing_refusal);
    }

    std::shared_ptr<const Net> modelled;
    try {
        modelled = std::make_shared<const Net>(loaded->model);
    } catch (const InputError& error) {
        source.fail(0, error.what());
    }
    Problem problem = pose_problem(loaded, modelled, request);
    for (const TransitionId t : modelled->uncontrollables()) {
        if (problem.scenario != Scenario::ideal || modelled->role(t) != Role::unknown) continue;
        session.warn(fmt::format(
            "the law of '{}' is unknown, so scenario 1 gives it a delay of 0. --delay gives another",
            modelled->name(t)));
        break;
    }
    problem.fingerprint = fingerprint(source.text);
    return problem;
}

Problem pose_problem(std::shared_ptr<const LoadedModel> loaded, const std::shared_ptr<const Net>& modelled,
                     const Request& request) {
    Problem problem{std::move(loaded), modelled, modelled, scenario_in(request),
                    static_cast<std::size_t>(request.whole("max-states", 1, 2'000'000'000))};
    if (problem.scenario == Scenario::ideal)
        problem.net = std::make_shared<const Net>(ideal_net(*problem.modelled));
    if (problem.scenario == Scenario::robust) {
        problem.net = std::make_shared<const Net>(robust_net(*problem.modelled));
    }
    return problem;
}

Result start_result(const Problem& problem, const Request& request, std::string_view what) {
    Result result;
    result.json = provenance(problem, request);
    result.document.title = fmt::format("{}: {}, scenario {}", problem.loaded->model.name, what,
                                        static_cast<int>(problem.scenario));
    return result;
}

}  // namespace tokenrace::core
