// The ranks of an MPI job. Rank 0 carries out the command, and the others, its helpers, do tasks for it.
#pragma once

#include "commands/campaign/task.hpp"
#include "commands/cluster/link.hpp"

namespace tokenrace::core {

/// For the main thread. A job has at most one campaign.
class Cluster {
public:
    /// Null unless this process is one of several ranks. Throws InputError when it is, and MPI is missing.
    [[nodiscard]] static std::unique_ptr<Cluster> join();
    /// The one that `join` made, while it lives; otherwise null.
    [[nodiscard]] static Cluster* current() { return current_; }

    explicit Cluster(std::unique_ptr<Link> link);
    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;
    /// On rank 0, dismisses the helpers.
    ~Cluster();

    [[nodiscard]] bool is_helper() const { return link_->rank() != 0; }
    /// On a helper, does tasks until it is dismissed.
    void serve();

    /// This rank's share of its machine, unless `set_threads` was called.
    [[nodiscard]] int threads() const { return threads_[link_->rank()]; }
    /// Gives every rank this many threads.
    void set_threads(int threads) { std::ranges::fill(threads_, threads); }
    /// By helper. Helper 0 is rank 1.
    [[nodiscard]] std::span<const int> helper_threads() const { return std::span(threads_).subspan(1); }

    /// Sends the helpers all that they need, so that they read no file.
    void share(const std::vector<Unit>& units, const std::map<std::string, Source>& sources);
    void send_task(std::size_t helper, const Task& task);
    /// A helper's number and its reply, if one has come.
    [[nodiscard]] std::optional<std::pair<std::size_t, Reply>> receive_reply();

    /// The number of ranks, and what the messages have cost rank 0.
    [[nodiscard]] Json performance() const;

private:
    /// An empty packet is a farewell: rank 0 dismisses a helper with one, and the helper answers with
    /// another.
    void send_to_helpers(const std::vector<std::uint8_t>& bytes);
    [[nodiscard]] Packet wait_for_packet();

    static inline Cluster* current_ = nullptr;
    std::unique_ptr<Link> link_;
    std::vector<int> threads_;  // by rank
    std::uint64_t tasks_ = 0, task_bytes_ = 0, reply_bytes_ = 0;
    double slice_seconds_ = 0, message_seconds_ = 0;
};

}  // namespace tokenrace::core
