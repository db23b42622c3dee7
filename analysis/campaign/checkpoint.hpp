// The file in which a campaign's progress is saved. docs/cluster.md describes it.
#pragma once

#include "analysis/campaign/assignment.hpp"
#include "analysis/campaign/fingerprinter.hpp"
#include "analysis/campaign/tally_text.hpp"

namespace tokenrace::core {

struct Checkpoint {
    std::string version;
    std::string fingerprint;  ///< Of everything that decides the groups' results, apart from `--runs`.
    bool finished = false;
    std::vector<Progress> groups;
    int format =
        kCheckpointFormat;  ///< Of the file that it came from. That decides how `fingerprint` was made.
};

[[nodiscard]] std::string checkpoint_text(const Checkpoint& checkpoint);
/// `content`, the JSON of a checkpoint, with the format and a checksum around it.
[[nodiscard]] std::string sealed_checkpoint(std::string_view content, int format = kCheckpointFormat);
/// Throws InputError, whose message is a clause such as "it is damaged".
[[nodiscard]] Checkpoint parse_checkpoint(std::string_view text);

/// The progress of `saved` that `groups` can go on from. Where `saved` ran a shop under `mpc`, requests that
/// name no controller get that one. Throws InputError like `parse_checkpoint` when it belongs to another
/// campaign.
[[nodiscard]] std::vector<Progress> continued(std::vector<Group>& groups, Checkpoint saved,
                                              Fingerprinter& fingerprinter);

/// The clause that refuses a checkpoint with more runs than are wanted.
[[nodiscard]] std::string too_many_runs(std::uint64_t saved);

}  // namespace tokenrace::core
