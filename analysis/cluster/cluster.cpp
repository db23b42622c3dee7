#include "analysis/cluster/cluster.hpp"

#include <algorithm>
#include <thread>
#include <tuple>

#include "analysis/cluster/plugin.hpp"
#include "engine/support/parallel.hpp"

namespace tokenrace::core {

std::unique_ptr<Cluster> Cluster::join() {
    std::unique_ptr<Link> link = open_link();
    if (!link) return nullptr;
    auto cluster = std::make_unique<Cluster>(std::move(link));
    if (const auto announcement = announcement_of_ranks(); announcement && cluster->threads.size() == 1)
        refuse_lone_rank(*announcement);
    return cluster;
}

Cluster::Cluster(std::unique_ptr<Link> link)
    : threads(link->share_cores(static_cast<int>(threads_at_hand()),
                                static_cast<int>(std::thread::hardware_concurrency()))),
      link_(std::move(link)) {
    current_ = this;
}

Cluster::~Cluster() {
    current_ = nullptr;
    // Closing the link would wait for rank 0, which may wait for a reply. Leaving it open fails the job.
    if (is_helper() && std::uncaught_exceptions() > 0) std::ignore = link_.release();
}

void Cluster::dismiss_helpers() {
    send_to_helpers({});
    for (std::size_t left = threads.size() - 1; left > 0;) {
        if (wait_for_packet().bytes.empty()) --left;
    }
}

void Cluster::send_to_helpers(const std::vector<std::uint8_t>& bytes) {
    for (std::size_t rank = 1; rank < threads.size(); ++rank) link_->send({static_cast<int>(rank), bytes});
}

/// Sleeps between looks, since a blocking MPI call would keep a core busy.
Packet Cluster::wait_for_packet() {
    using std::chrono::microseconds;
    for (microseconds pause(50);; pause = std::min(pause * 9 / 8, microseconds(5000))) {
        if (std::optional<Packet> packet = link_->poll()) return std::move(*packet);
        std::this_thread::sleep_for(pause);
    }
}

void on_threads(std::optional<int> threads, const std::function<void()>& work) {
    Cluster* cluster = Cluster::current();
    if (cluster != nullptr && threads) std::ranges::fill(cluster->threads, *threads);
    with_threads(
        cluster != nullptr ? cluster->own_threads() : threads.value_or(static_cast<int>(threads_at_hand())),
        work);
}

}  // namespace tokenrace::core
