#include "commands/frame/execute.hpp"

#include "commands/frame/threads.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "engine/support/version.hpp"

namespace tokenrace::core {
namespace {

void replicate(const Job& job, Session& session, BatchTally& tally) {
    Batch batch(job.arms);
    std::uint64_t slice = 8;
    try {
        for (std::uint64_t end = 0; (end = next_run_count(job.stopping, tally)) > tally.runs();) {
            const Stopwatch watch;
            tally.merge(batch.run(tally.runs(), std::min(slice, end - tally.runs())));
            if (watch.seconds() < 0.1) slice = std::min(slice * 4, job.stopping.runs);
            session.on_progress("runs", static_cast<double>(tally.runs()) / static_cast<double>(end));
        }
    } catch (const Interrupted&) {
        if (tally.runs() == 0) throw;
    }
}

}  // namespace

OptionSpec json_option() {
    return {"json", "", "Print one JSON object in place of the tables", "", {}, OptionSpec::Kind::incidental};
}

OptionSpec threads_option() {
    return {"threads", "N", "Threads to use (default: all cores)", "", {}, OptionSpec::Kind::incidental};
}

Result execute(const Request& request, Session& session) {
    const Stopwatch watch;
    const int threads =
        request.has("threads") ? static_cast<int>(request.whole("threads", 1, 1024)) : available_threads();
    Result result;
    BatchTally tally;
    try {
        with_threads(threads, [&] {
            const Job job = find_command(request.spec().name).prepare(request, session);
            if (!job.arms.empty()) replicate(job, session, tally);
            const bool stopped = !job.arms.empty() && interrupt_requested.exchange(false);
            result = job.finish(tally.arms);
            if (stopped) interrupt_requested = true;
        });
    } catch (const NoAnswer& error) {
        result.give_up(error.what());
    } catch (const std::bad_alloc&) {
        result.give_up("out of memory");
    } catch (const Interrupted& error) {
        result.give_up(error.what());
    }
    if (interrupted()) result.status = Status::interrupted;
    Json json{{"format", kResultFormat}, {"version", version()}};
    json.update(result.json);
    json["performance"]["seconds"] = watch.seconds();
    json["performance"]["threads"] = threads;
    if (tally.runs() > 0) {
        json["performance"]["runs_per_second"] = static_cast<double>(tally.runs()) / watch.seconds();
    }
    result.json = json;
    return result;
}

}  // namespace tokenrace::core
