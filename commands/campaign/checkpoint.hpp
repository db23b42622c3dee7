// The file in which a campaign's progress is saved. docs/cluster.md describes it.
#pragma once

#include "commands/campaign/task.hpp"

namespace tokenrace::core {

struct Checkpoint {
    std::string version;
    std::string fingerprint;  ///< Of everything that decides the units' results, apart from `--runs`.
    bool finished = false;
    std::vector<Progress> units;
};

/// The checkpoint of a campaign that has not begun. Reads the units' models through `session`.
[[nodiscard]] Checkpoint fresh_checkpoint(const std::vector<Unit>& units, Session& session);

[[nodiscard]] std::string checkpoint_text(const Checkpoint& checkpoint);
/// `content`, the JSON of a checkpoint, with the format and a checksum around it.
[[nodiscard]] std::string sealed_checkpoint(std::string_view content);
/// Throws InputError, whose message is a clause such as "it is damaged".
[[nodiscard]] Checkpoint parse_checkpoint(std::string_view text);

/// The progress of `saved` that the campaign of `units`, whose start is `fresh`, can go on from.
/// Throws InputError like `parse_checkpoint` when it belongs to another campaign.
[[nodiscard]] std::vector<Progress> continued(const std::vector<Unit>& units, const Checkpoint& fresh,
                                              Checkpoint saved);

/// The clause that refuses a checkpoint with more runs than are wanted.
[[nodiscard]] std::string too_many_runs(std::uint64_t saved);

}  // namespace tokenrace::core
