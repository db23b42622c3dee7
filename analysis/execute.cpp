#include "analysis/execute.hpp"

#include "analysis/campaign/campaign.hpp"
#include "analysis/cluster/cluster.hpp"
#include "analysis/study/run.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {
namespace {

Answer answer_to(const Request& request, Session& session, const Preparer& preparer) {
    Answer answer;
    try {
        if (request.spec().name == "run")
            return run_study_files(request.arguments(), request.settings().study, session);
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
