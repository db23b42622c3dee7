// Spreads groups over this process's threads and the cluster's ranks, and saves their progress.
#pragma once

#include "analysis/campaign/saver.hpp"

namespace tokenrace::core {

/// Carries out a request that `replicates`, with its `--checkpoint` if it has one.
/// After Ctrl-C the answer covers the runs done so far. Throws InputError, NoAnswer and Interrupted.
[[nodiscard]] Answer replicate(const Request& request, const Preparer& preparer, Session& session);

/// The same for a caller that has prepared the `runs` itself, and finishes them itself. Every rank calls it.
/// Throws NoAnswer when a run does.
[[nodiscard]] BatchTally tally_runs(const Request& request, const Replications& runs, Session& session);

/// `request` with the controller that its checkpoint was begun under, where the default has changed since.
[[nodiscard]] Request resumed(const Request& request, Session& session);

struct CampaignAnswers {
    /// By group, as in `Reply::answer`. After Ctrl-C some are null, and the results of one may cover fewer
    /// runs.
    std::vector<Json> answers;
    bool is_complete = false;
    double seconds = 0;
    Json performance;
};

/// Throws InputError for a bad request or checkpoint, and NoAnswer when memory runs out.
[[nodiscard]] CampaignAnswers run_campaign(std::vector<Group> groups, const Preparer& preparer,
                                           const Saving& saving, Session& session);

}  // namespace tokenrace::core
