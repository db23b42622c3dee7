// How a function of the installed library asks its question.
#pragma once

#include "analysis/campaign/campaign.hpp"
#include "analysis/cluster/cluster.hpp"

namespace tokenrace::core {

/// Checks `settings` against the options of `command`, does the runs of the experiment that `pose(settings,
/// listener)` gives on all threads and ranks, and returns its result.
template <class Pose>
[[nodiscard]] auto asked(std::string_view command, const Plant& plant, const Settings& settings,
                         const Listener& listener, Pose pose) {
    Session session;
    session.listener = listener;
    const Request request = resumed(Request(command, plant, settings), session);
    decltype(pose(settings, listener).finish({})) result;
    on_threads(settings.threads, [&] {
        const auto experiment = pose(request.settings(), session.relay());
        const BatchTally tally = tally_runs(request, experiment.runs, session);
        result = experiment.finish({tally.arms, tally.pairs});
    });
    return result;
}

}  // namespace tokenrace::core
