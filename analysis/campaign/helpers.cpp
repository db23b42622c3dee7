#include "analysis/campaign/helpers.hpp"

#include <future>

#include "analysis/campaign/messages.hpp"
#include "analysis/campaign/worker.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {
namespace {

/// Does assignments until the farewell, which may come during one.
void work_until_dismissed(Cluster& cluster, const Json& shared, const Preparer& preparer) {
    const std::vector<Group> groups = groups_in(shared.at("groups"));
    std::map<std::string, Source> sources;
    for (const Json& source : shared.at("sources")) {
        const Json::binary_t& bytes = source.at(2).get_binary();
        sources[source.at(0).get<std::string>()] = {source.at(1).get<std::string>(),
                                                    {bytes.begin(), bytes.end()}};
    }
    shared.at("threads").get_to(cluster.threads);
    std::vector<std::string> warnings;
    Worker worker(groups, preparer, std::move(sources),
                  {[&](const std::string& warning) { warnings.push_back(warning); }});
    std::optional<Packet> packet;  // the next, if it came during the last work
    // Nothing after the farewell.
    const auto perform = [&](const Assignment& assignment) -> std::optional<Reply> {
        auto pending = std::async(std::launch::async, [&, threads = cluster.own_threads()] {
            return worker.perform(assignment, threads);
        });
        while (pending.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
            if (std::optional<Packet> next = cluster.poll()) packet = std::move(next);
            if (!packet || !packet->bytes.empty()) continue;
            ++cancellations;
            pending.wait();
            --cancellations;
            return std::nullopt;
        }
        return pending.get();
    };
    // Fitting a policy, or the pilots, would otherwise begin here only when they have ended on rank 0.
    if (groups.size() == 1 && replicates(groups.front().requests.front()) &&
        !perform({Assignment::Kind::open}))
        return;
    for (;;) {
        const Packet next = packet ? *std::exchange(packet, std::nullopt) : cluster.wait_for_packet();
        if (next.bytes.empty()) return;
        std::optional<Reply> reply = perform(assignment_in(Json::from_cbor(next.bytes)));
        if (!reply) return;
        reply->warnings = std::exchange(warnings, {});
        cluster.send({0, Json::to_cbor(reply_message(*reply))});
    }
}

}  // namespace

Helpers::Helpers(Cluster& cluster, const std::vector<Group>& groups,
                 const std::map<std::string, Source>& sources)
    : cluster_(&cluster) {
    Json message{
        {"groups", groups_message(groups)}, {"sources", Json::array()}, {"threads", cluster.threads}};
    for (const auto& [path, source] : sources)
        message["sources"].push_back(
            Json::array({path, source.name, Json::binary({source.text.begin(), source.text.end()})}));
    cluster.send_to_helpers(Json::to_cbor(message));
}

void Helpers::assign(std::size_t helper, const Assignment& assignment) {
    const Stopwatch watch;
    Packet packet{static_cast<int>(helper + 1), Json::to_cbor(assignment_message(assignment))};
    ++assignments_;
    assignment_bytes_ += packet.bytes.size();
    cluster_->send(std::move(packet));
    message_seconds_ += watch.seconds();
}

std::optional<std::pair<std::size_t, Reply>> Helpers::receive_reply() {
    const Stopwatch watch;
    const std::optional<Packet> packet = cluster_->poll();
    if (!packet) return std::nullopt;
    Reply reply = reply_in(Json::from_cbor(packet->bytes));
    reply_bytes_ += packet->bytes.size();
    slice_seconds_ += reply.seconds;
    message_seconds_ += watch.seconds();
    return std::pair(static_cast<std::size_t>(packet->rank - 1), std::move(reply));
}

Json Helpers::performance() const {
    return {{"ranks", cluster_->threads.size()},
            {"cluster",
             {{"tasks", assignments_},
              {"task_bytes", assignment_bytes_},
              {"reply_bytes", reply_bytes_},
              {"slice_seconds", slice_seconds_},
              {"message_seconds", message_seconds_}}}};
}

void serve(Cluster& cluster, const Preparer& preparer) {
    const Packet first = cluster.wait_for_packet();
    if (!first.bytes.empty()) work_until_dismissed(cluster, Json::from_cbor(first.bytes), preparer);
    cluster.send({0, {}});
}

Json on_all_ranks(const std::function<Json()>& lead, const Preparer& preparer) {
    Cluster* cluster = Cluster::current();
    if (cluster == nullptr) return lead();
    if (cluster->is_helper()) {
        serve(*cluster, preparer);
        Json outcome = Json::from_cbor(cluster->wait_for_packet().bytes);
        if (outcome.at(0) == Status::answered) return std::move(outcome.at(1));
        if (outcome.at(0) == Status::bad_input) throw InputError(outcome.at(1).get<std::string>());
        throw NoAnswer(outcome.at(1).get<std::string>());
    }
    const auto announce = [&](Status status, const Json& content) {
        cluster->dismiss_helpers();
        cluster->send_to_helpers(Json::to_cbor(Json::array({status, content})));
    };
    Json result;
    try {
        result = lead();
    } catch (const std::exception& error) {
        announce(dynamic_cast<const InputError*>(&error) != nullptr ? Status::bad_input : Status::no_answer,
                 error.what());
        throw;
    }
    announce(Status::answered, result);
    return result;
}

}  // namespace tokenrace::core
