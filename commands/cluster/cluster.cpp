#include "commands/cluster/cluster.hpp"

#include <future>
#include <thread>

#include "commands/campaign/worker.hpp"
#include "commands/cluster/messages.hpp"
#include "commands/cluster/plugin.hpp"
#include "commands/frame/threads.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {

std::unique_ptr<Cluster> Cluster::join() {
    std::unique_ptr<Link> link = open_link();
    return link ? std::make_unique<Cluster>(std::move(link)) : nullptr;
}

Cluster::Cluster(std::unique_ptr<Link> link)
    : link_(std::move(link)),
      threads_(
          link_->share_cores(available_threads(), static_cast<int>(std::thread::hardware_concurrency()))) {
    current_ = this;
}

Cluster::~Cluster() {
    current_ = nullptr;
    if (is_helper()) {
        // Closing the link would wait for rank 0, which waits for a reply. Leaving it open fails the job.
        if (std::uncaught_exceptions() > 0) std::ignore = link_.release();
        return;
    }
    send_to_helpers({});
    for (std::size_t left = helper_threads().size(); left > 0;) {
        if (wait_for_packet().bytes.empty()) --left;
    }
}

void Cluster::send_to_helpers(const std::vector<std::uint8_t>& bytes) {
    for (std::size_t rank = 1; rank < threads_.size(); ++rank) link_->send({static_cast<int>(rank), bytes});
}

/// Sleeps between looks, since a blocking MPI call would keep a core busy.
Packet Cluster::wait_for_packet() {
    using std::chrono::microseconds;
    for (microseconds pause(50);; pause = std::min(pause * 9 / 8, microseconds(5000))) {
        if (std::optional<Packet> packet = link_->poll()) return std::move(*packet);
        std::this_thread::sleep_for(pause);
    }
}

void Cluster::serve() {
    Packet packet = wait_for_packet();
    if (!packet.bytes.empty()) {
        const Json shared = Json::from_cbor(packet.bytes);
        const std::vector<Unit> units = units_in(shared.at("units"));
        std::map<std::string, Source> sources;
        for (const Json& source : shared.at("sources")) {
            sources[source.at(0).get<std::string>()] = {source.at(1).get<std::string>(),
                                                        source.at(2).get<std::string>()};
        }
        shared.at("threads").get_to(threads_);
        Worker worker(units, std::move(sources));
        while (!(packet = wait_for_packet()).bytes.empty()) {
            const Task task = task_in(Json::from_cbor(packet.bytes));
            auto reply = std::async(std::launch::async,
                                    [&, count = threads()] { return worker.perform(task, count); });
            // Nothing but the farewell comes during a task.
            bool is_dismissed = false;
            while (!is_dismissed &&
                   reply.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
                is_dismissed = link_->poll().has_value();
            }
            if (is_dismissed) {
                interrupt_requested = true;
                break;
            }
            link_->send({0, Json::to_cbor(reply_message(reply.get()))});
        }
    }
    link_->send({0, {}});
}

void Cluster::share(const std::vector<Unit>& units, const std::map<std::string, Source>& sources) {
    Json message{{"units", units_message(units)}, {"sources", Json::array()}, {"threads", threads_}};
    for (const auto& [path, source] : sources) {
        message["sources"].push_back(Json::array({path, source.name, source.text}));
    }
    send_to_helpers(Json::to_cbor(message));
}

void Cluster::send_task(std::size_t helper, const Task& task) {
    const Stopwatch watch;
    Packet packet{static_cast<int>(helper + 1), Json::to_cbor(task_message(task))};
    ++tasks_;
    task_bytes_ += packet.bytes.size();
    link_->send(std::move(packet));
    message_seconds_ += watch.seconds();
}

std::optional<std::pair<std::size_t, Reply>> Cluster::receive_reply() {
    const Stopwatch watch;
    const std::optional<Packet> packet = link_->poll();
    if (!packet) return std::nullopt;
    Reply reply = reply_in(Json::from_cbor(packet->bytes));
    reply_bytes_ += packet->bytes.size();
    slice_seconds_ += reply.seconds;
    message_seconds_ += watch.seconds();
    return std::pair(static_cast<std::size_t>(packet->rank - 1), std::move(reply));
}

Json Cluster::performance() const {
    return {{"ranks", threads_.size()},
            {"cluster",
             {{"tasks", tasks_},
              {"task_bytes", task_bytes_},
              {"reply_bytes", reply_bytes_},
              {"slice_seconds", slice_seconds_},
              {"message_seconds", message_seconds_}}}};
}

}  // namespace tokenrace::core
