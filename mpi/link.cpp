// The MPI plugin. MPI's default error handler ends the whole job, so no call's status is looked at.
#include "commands/cluster/link.hpp"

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
        for (Outgoing& outgoing : outgoing_) MPI_Wait(&outgoing.request, MPI_STATUS_IGNORE);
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
        Outgoing& outgoing = outgoing_.emplace_back(Outgoing{std::move(packet.bytes)});
        MPI_Isend(outgoing.bytes.data(), static_cast<int>(outgoing.bytes.size()), MPI_BYTE, packet.rank, 0,
                  MPI_COMM_WORLD, &outgoing.request);
    }

    std::optional<Packet> poll() override {
        outgoing_.remove_if([](Outgoing& outgoing) {
            int is_sent = 0;
            MPI_Test(&outgoing.request, &is_sent, MPI_STATUS_IGNORE);
            return is_sent != 0;
        });
        MPI_Status status;
        int has_come = 0;
        // A probe that finds nothing moves messages along, and only the next probe sees them.
        for (int probe = 0; probe < 2 && has_come == 0; ++probe) {
            MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
        }
        if (has_come == 0) return std::nullopt;
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        Packet packet{status.MPI_SOURCE, std::vector<std::uint8_t>(size)};
        MPI_Recv(packet.bytes.data(), size, MPI_BYTE, packet.rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        return packet;
    }

private:
    struct Outgoing {
        std::vector<std::uint8_t> bytes;
        MPI_Request request = MPI_REQUEST_NULL;
    };

    static int size_of(MPI_Comm group) {
        int size = 0;
        MPI_Comm_size(group, &size);
        return size;
    }

    int rank_ = 0;
    std::list<Outgoing> outgoing_;
};

}  // namespace
}  // namespace tokenrace::core

extern "C" tokenrace::core::Link* tokenrace_open_link() {
    return new tokenrace::core::MpiLink;
}
