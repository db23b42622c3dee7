// All that the program needs of MPI. A plugin provides it, so that a plain start loads no MPI library.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace tokenrace::core {

struct Packet {
    int rank = 0;  ///< The other end.
    std::vector<std::uint8_t> bytes;
};

/// For the thread that made it. No call blocks for long, apart from the destructor, which waits for all
/// ranks.
class Link {
public:
    Link() = default;
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;
    virtual ~Link() = default;

    [[nodiscard]] virtual int rank() const = 0;
    /// By rank, how many threads each would use, given that each calls this with the cores that it may use.
    /// Ranks on one machine share its cores.
    [[nodiscard]] virtual std::vector<int> share_cores(int allowed, int on_machine) = 0;
    virtual void send(Packet packet) = 0;
    [[nodiscard]] virtual std::optional<Packet> poll() = 0;
};

/// The plugin exports a function of this name and type. The caller owns the link.
inline constexpr const char* kOpenLinkSymbol = "tokenrace_open_link";
using OpenLink = Link*();

}  // namespace tokenrace::core
