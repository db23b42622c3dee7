#include "analysis/execute.hpp"

#include "analysis/campaign/campaign.hpp"
#include "analysis/cluster/cluster.hpp"
#include "analysis/questions/advice.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/study/run.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {
namespace {

/// The pilot reads the model for itself, which a larger file would not repay.
constexpr std::size_t kMostPilotedBytes = 1 << 20;

void advise_on_default(const Request& request, Session& session) {
    const Settings settings = request.settings();
    if (request.spec().name != "simulate" || controller_name(settings.controller) != "auto") return;
    for (const std::string& file : request.model_files()) {
        if (session.source(file).text.size() > kMostPilotedBytes) return;
    }
    Session silent;
    silent.sources = session.sources;
    try {
        const Problem problem = simulated_problem(request, silent);
        if (controller_name(resolved_controller(settings.controller, *problem.loaded, settings.simulation)) !=
            "mpc")
            return;
        if (const std::string advice = advice_against_mpc(problem, settings.simulation); !advice.empty())
            session.tell(advice);
    } catch (const NoAnswer&) {
        return;  // the simulation will say it, in its place among the warnings
    } catch (const InputError&) {
        return;
    }
}

Answer answer_to(const Request& request, Session& session, const Preparer& preparer) {
    Answer answer;
    try {
        if (request.spec().name == "run")
            return run_study_files(request.arguments(), request.settings().study, session);
        advise_on_default(request, session);
        answer = replicates(request) ? replicate(request, preparer, session)
                                     : preparer(request, session).finish({});
    } catch (const NoAnswer& error) {
        answer.give_up(error.what());
    } catch (const Interrupted& error) {
        answer.give_up(error.what());
    } catch (const std::bad_alloc&) {
        answer.give_up(kOutOfMemory);
    }
    answer.json["warnings"] = session.warnings();
    return answer;
}

}  // namespace

Answer execute(const Request& request, Session& session, const Preparer& preparer) {
    const Stopwatch watch;
    Answer answer;
    on_threads(request.settings().threads, [&] {
        answer = answer_to(request, session, preparer);
        answer.json = stamped(answer.json, watch.seconds());
    });
    if (interrupted()) answer.status = Status::interrupted;
    return answer;
}

}  // namespace tokenrace::core
