// The ranks of an MPI job. Rank 0 carries out the call, and the others, its helpers, work for it.
#pragma once

#include <functional>
#include <memory>

#include "analysis/cluster/link.hpp"

namespace tokenrace::core {

/// For the thread that made it.
class Cluster {
public:
    /// Null unless this process is one of several ranks. Throws InputError when it is, and MPI is missing.
    [[nodiscard]] static std::unique_ptr<Cluster> join();
    /// The one that `join` made, while it lives; otherwise null.
    [[nodiscard]] static Cluster* current() { return current_; }

    explicit Cluster(std::unique_ptr<Link> link);
    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;
    ~Cluster();

    [[nodiscard]] bool is_helper() const { return link_->rank() != 0; }
    [[nodiscard]] int own_threads() const { return threads[link_->rank()]; }

    void send(Packet packet) { link_->send(std::move(packet)); }
    void send_to_helpers(const std::vector<std::uint8_t>& bytes);
    [[nodiscard]] std::optional<Packet> poll() { return link_->poll(); }
    [[nodiscard]] Packet wait_for_packet();
    /// An empty packet is a farewell: rank 0 sends one to each helper, and waits for one back.
    void dismiss_helpers();

    std::vector<int> threads;  ///< By rank. At first, each rank's share of its machine.

private:
    static inline Cluster* current_ = nullptr;
    std::unique_ptr<Link> link_;
};

/// Calls `work` with `threads` threads on every rank; by default, with all that each may use.
void on_threads(std::optional<int> threads, const std::function<void()>& work);

}  // namespace tokenrace::core
