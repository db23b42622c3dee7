// The MPI plugin. MPI's default error handler ends the whole job, so no call's status is looked at.
#include "analysis/cluster/link.hpp"

#include <mpi.h>

#include <algorithm>
#include <list>

namespace tokenrace::core {
namespace {

class MpiLink final : public Link {
public:
    MpiLink() {
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    }

    ~MpiLink() override {
        for (Transfer& sent : outgoing_) MPI_Wait(&sent.request, MPI_STATUS_IGNORE);
        MPI_Finalize();
    }

    [[nodiscard]] int rank() const override { return rank_; }

    std::vector<int> share_cores(int allowed, int on_machine) override {
        MPI_Comm machine = MPI_COMM_NULL;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
        const int threads = std::clamp(on_machine / size_of(machine), 1, allowed);
        MPI_Comm_free(&machine);
        std::vector<int> all(size_of(MPI_COMM_WORLD));
        MPI_Allgather(&threads, 1, MPI_INT, all.data(), 1, MPI_INT, MPI_COMM_WORLD);
        return all;
    }

    void send(Packet packet) override {
        Transfer& sent = outgoing_.emplace_back(Transfer{std::move(packet)});
        MPI_Isend(sent.packet.bytes.data(), static_cast<int>(sent.packet.bytes.size()), MPI_BYTE,
                  sent.packet.rank, 0, MPI_COMM_WORLD, &sent.request);
    }

    std::optional<Packet> poll() override {
        outgoing_.remove_if(is_complete);
        // A probe that finds nothing moves messages along, and only the next probe sees them.
        for (int misses = 0; misses < 2;) misses += start_receiving() ? 0 : 1;
        if (incoming_.empty() || !is_complete(incoming_.front())) return std::nullopt;
        Packet packet = std::move(incoming_.front().packet);
        incoming_.pop_front();
        return packet;
    }

private:
    struct Transfer {
        Packet packet;
        MPI_Request request = MPI_REQUEST_NULL;
    };

    static bool is_complete(Transfer& transfer) {
        int flag = 0;
        MPI_Test(&transfer.request, &flag, MPI_STATUS_IGNORE);
        return flag != 0;
    }

    /// False when no message has come.
    bool start_receiving() {
        MPI_Status status;
        int has_come = 0;
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
        if (has_come == 0) return false;
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        Transfer& coming =
            incoming_.emplace_back(Transfer{{status.MPI_SOURCE, std::vector<std::uint8_t>(size)}});
        MPI_Irecv(coming.packet.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD,
                  &coming.request);
        return true;
    }

    static int size_of(MPI_Comm group) {
        int size = 0;
        MPI_Comm_size(group, &size);
        return size;
    }

    int rank_ = 0;
    std::list<Transfer> outgoing_, incoming_;
};

}  // namespace
}  // namespace tokenrace::core

extern "C" tokenrace::core::Link* tokenrace_open_link() {
    return new tokenrace::core::MpiLink;
}
