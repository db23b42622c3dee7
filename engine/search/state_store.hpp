#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "engine/search/packing.hpp"

namespace tokenrace::core {

using StateId = std::uint32_t;
inline constexpr StateId kNoState = std::numeric_limits<StateId>::max();

/// A set of packed states, numbered from 0 in the order in which they came.
class StateStore {
public:
    struct Entry {
        StateId id;
        bool is_new;
    };

    Entry insert(ByteView bytes);
    /// Starts to fetch what an `insert` of these bytes will read first.
    void prefetch(ByteView bytes) const;
    /// kNoState when absent.
    [[nodiscard]] StateId find(ByteView bytes) const;
    /// Valid until the next insertion.
    [[nodiscard]] ByteView operator[](StateId id) const {
        return {bytes_.data() + starts_[id], bytes_.data() + starts_[id + 1]};
    }
    [[nodiscard]] StateId size() const { return static_cast<StateId>(starts_.size() - 1); }
    /// Memory in use, index included.
    [[nodiscard]] std::size_t bytes_used() const;
    /// Whether a search limited to `max_states`, or to kMaxSearchBytes, must stop.
    [[nodiscard]] bool exceeds(std::size_t max_states) const;
    void clear();

private:
    struct Slot {
        StateId id = kNoState;
        std::uint32_t hash = 0;
    };

    [[nodiscard]] std::size_t slot_of(ByteView bytes, std::uint32_t hash) const;
    void grow();

    std::vector<std::uint8_t> bytes_;
    std::vector<std::uint32_t> starts_{0};
    std::vector<Slot> slots_ = std::vector<Slot>(16);  // open addressing; a power of two, under 3/4 full
};

}  // namespace tokenrace::core
