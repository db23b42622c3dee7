#pragma once

#include <cstddef>
#include <cstdint>

namespace tokenrace::core::scheduling {

/// SplitMix64: seeded, the same on every platform, and cheap enough for a draw at every move.
class MoveRng {
public:
    MoveRng(std::uint64_t seed, std::uint64_t stream) : state_(seed) {
        state_ = next() ^ stream, state_ = next();
    }

    [[nodiscard]] std::uint32_t below(std::size_t count) {
        return static_cast<std::uint32_t>(((next() >> 32) * count) >> 32);
    }
    /// Between 0 and 1, and neither.
    [[nodiscard]] double share() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }
    [[nodiscard]] bool chance(double probability) { return share() < probability; }
    /// From -1 to 1, and more often near 0.
    [[nodiscard]] double wobble() {
        const double first = share();
        return first - share();
    }

private:
    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    std::uint64_t state_;
};

}  // namespace tokenrace::core::scheduling
