#include "commands/frame/execute.hpp"

#include "commands/campaign/campaign.hpp"
#include "commands/cluster/cluster.hpp"
#include "commands/frame/threads.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "engine/support/version.hpp"

namespace tokenrace::core {
namespace {

constexpr std::int64_t kMostThreads = 1024;

Result result_of(const Request& request, Session& session) {
    Result failed;
    try {
        if (replicates(request)) return replicate(request, session);
        return find_command(request.spec().name).prepare(request, session).finish({});
    } catch (const NoAnswer& error) {
        failed.give_up(error.what());
    } catch (const Interrupted& error) {
        failed.give_up(error.what());
    } catch (const std::bad_alloc&) {
        failed.give_up(kOutOfMemory);
    }
    return failed;
}

}  // namespace

OptionSpec json_option() {
    return {"json", "", "Print one JSON object in place of the tables", "", {}, OptionSpec::Kind::incidental};
}

OptionSpec threads_option() {
    return {"threads", "N", "Threads to use (default: all cores)", "", {}, OptionSpec::Kind::incidental};
}

int threads_for(const Request& request) {
    Cluster* cluster = Cluster::current();
    if (!request.has("threads")) return cluster != nullptr ? cluster->threads() : available_threads();
    const auto threads = static_cast<int>(request.whole("threads", 1, kMostThreads));
    if (cluster != nullptr) cluster->set_threads(threads);
    return threads;
}

OptionSpec checkpoint_option() {
    return {"checkpoint", "FILE", "Save progress in this file, and continue from it if it exists",
            "",           {},     OptionSpec::Kind::incidental};
}

OptionSpec checkpoint_every_option() {
    return {"checkpoint-every",          "SECONDS", "Time between saves of the checkpoint", "2", {},
            OptionSpec::Kind::incidental};
}

Json stamped(const Json& json, double seconds) {
    Json whole{{"format", kResultFormat}, {"version", version()}};
    whole.update(json);
    Json& performance = whole["performance"];
    performance["seconds"] = seconds;
    performance["threads"] = available_threads();
    if (performance.contains("new_runs")) {
        performance["runs_per_second"] = performance["new_runs"].get<double>() / seconds;
    }
    return whole;
}

Result execute(const Request& request, Session& session) {
    const Stopwatch watch;
    Result result;
    with_threads(threads_for(request), [&] {
        result = result_of(request, session);
        result.json = stamped(result.json, watch.seconds());
    });
    if (interrupted()) result.status = Status::interrupted;
    return result;
}

}  // namespace tokenrace::core
