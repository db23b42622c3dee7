// Markings and timed states as short byte strings. Equal states give equal bytes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/net/calendar.hpp"

namespace tokenrace::core {

using ByteView = std::span<const std::uint8_t>;

/// Builds a byte string; reuse one to avoid allocation.
class Packer {
public:
    Packer& clear() {
        size_ = 0;
        return *this;
    }
    Packer& number(std::uint64_t value) {
        reserve(1);
        put(value);
        return *this;
    }
    Packer& marking(MarkingView marking);
    /// `quantum` must divide every remaining time; 1 always does.
    Packer& clocks(std::span<const Clock> clocks, Time quantum);
    Packer& state(const TimedState& state, Time quantum) {
        return marking(state.marking).clocks(state.clocks, quantum);
    }
    [[nodiscard]] ByteView bytes() const { return {bytes_.data(), size_}; }

private:
    void reserve(std::size_t numbers) {
        if (bytes_.size() < size_ + 10 * numbers) bytes_.resize(2 * (size_ + 10 * numbers));
    }
    void put(std::uint64_t value) {
        std::uint8_t* out = bytes_.data() + size_;
        for (; value >= 0x80; value >>= 7) *out++ = static_cast<std::uint8_t>(value | 0x80);
        *out++ = static_cast<std::uint8_t>(value);
        size_ = static_cast<std::size_t>(out - bytes_.data());
    }

    std::vector<std::uint8_t> bytes_;
    std::size_t size_ = 0;
};

/// Reads back what a Packer wrote, in the same order.
class Unpacker {
public:
    explicit Unpacker(ByteView bytes) : next_(bytes.data()) {}

    std::uint64_t number() {
        std::uint64_t value = 0;
        for (int shift = 0;; shift += 7) {
            const std::uint8_t byte = *next_++;
            value |= std::uint64_t{byte & 0x7FU} << shift;
            if (byte < 0x80) return value;
        }
    }
    void marking(PlaceId places, Marking& marking);
    void clocks(Time quantum, std::vector<Clock>& clocks);
    void state(PlaceId places, Time quantum, TimedState& state) {
        marking(places, state.marking);
        clocks(quantum, state.clocks);
    }

private:
    const std::uint8_t* next_;
};

}  // namespace tokenrace::core
