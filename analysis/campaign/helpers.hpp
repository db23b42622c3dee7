// A campaign's other ranks.
#pragma once

#include "analysis/campaign/assignment.hpp"
#include "analysis/cluster/cluster.hpp"

namespace tokenrace::core {

/// Rank 0's side. Helper 0 is rank 1.
class Helpers {
public:
    /// Sends them all that they need, so that they read no file.
    Helpers(Cluster& cluster, const std::vector<Group>& groups, const std::map<std::string, Source>& sources);

    /// By helper.
    [[nodiscard]] std::span<const int> threads() const { return std::span(cluster_->threads).subspan(1); }
    void assign(std::size_t helper, const Assignment& assignment);
    /// A helper's number and its reply, if one has come.
    [[nodiscard]] std::optional<std::pair<std::size_t, Reply>> receive_reply();
    /// The number of ranks, and what the messages have cost rank 0.
    [[nodiscard]] Json performance() const;

private:
    Cluster* cluster_;
    std::uint64_t assignments_ = 0, assignment_bytes_ = 0, reply_bytes_ = 0;
    double slice_seconds_ = 0, message_seconds_ = 0;
};

/// A helper's side: does the assignments of one campaign, if there is one, until it is dismissed.
void serve(Cluster& cluster, const Preparer& preparer);

/// For calls that every rank makes. Rank 0, or a process that is alone, calls `lead` while the others serve.
/// All then get its result, or its error.
[[nodiscard]] Json on_all_ranks(const std::function<Json()>& lead, const Preparer& preparer);

}  // namespace tokenrace::core
