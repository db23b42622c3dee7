// Spreads units over this process's threads and the cluster's ranks, and saves their progress.
#pragma once

#include "commands/campaign/saver.hpp"

namespace tokenrace::core {

/// Reads `--checkpoint-every`.
[[nodiscard]] Saving saving_in(const Request& request, std::string path, bool resumes);

/// Carries out a request that `replicates`, with its `--checkpoint` if it has one.
/// After Ctrl-C the result covers the runs done so far. Throws InputError, NoAnswer and Interrupted.
[[nodiscard]] Result replicate(const Request& request, Session& session);

struct CampaignAnswers {
    /// By unit, as in `Reply::answer`. After Ctrl-C some are null, and the results of one may cover fewer
    /// runs.
    std::vector<Json> answers;
    bool is_complete = false;
    double seconds = 0;
    Json performance;
};

/// Throws InputError for a bad request or checkpoint, and NoAnswer when memory runs out.
[[nodiscard]] CampaignAnswers run_campaign(const std::vector<Unit>& units, const Saving& saving,
                                           Session& session);

}  // namespace tokenrace::core
