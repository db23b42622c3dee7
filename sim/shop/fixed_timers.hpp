#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// No run gets this far, so a clock of this length never runs out.
inline constexpr Time kBeyondRuns = kNever / 2;

/// A tournament tree with a slot for each owner. Unlike in `TimerTree`, a tie goes to the lowest owner,
/// which is what orders the events of one instant. Times from kBeyondRuns on count as equal.
///
/// A node is one word: a time within a window, above the slot. The window moves when the first time leaves
/// it.
class FixedTimers {
public:
    explicit FixedTimers(std::size_t slots = 1)
        : leaves_(static_cast<std::uint32_t>(std::bit_ceil(std::max<std::size_t>(slots, 2)))),
          slot_bits_(std::countr_zero(leaves_)),
          far_(std::min<std::uint64_t>((~std::uint64_t{0} >> slot_bits_) - 1, kNever)),
          words_(3 * std::size_t{leaves_}, kNever) {
        settle();
    }

    [[nodiscard]] Time first_due() const { return first_due_; }
    [[nodiscard]] std::uint32_t first_slot() const {
        return static_cast<std::uint32_t>(words_[1]) & (leaves_ - 1);
    }
    [[nodiscard]] Time due(std::size_t slot) const {
        return static_cast<Time>(words_[2 * std::size_t{leaves_} + slot]);
    }

    /// With no branch on the times.
    [[gnu::always_inline]] void set(std::size_t slot, Time due) {
        std::uint64_t* const words = words_.data();
        put(slot, due);
        std::size_t i = leaves_ + slot;
        std::uint64_t winner = node_of(slot, due);
        words[i] = winner;
        do {
            winner = std::min(winner, words[i ^ 1]);
            words[i /= 2] = winner;
        } while (i > 1);
        first_due_ = origin_ + static_cast<Time>(winner >> slot_bits_);
        if (winner >> slot_bits_ >= far_ || due < origin_) [[unlikely]]
            leave_window(due);
    }

    /// For many changes at once. `settle` must follow.
    void put(std::size_t slot, Time due) {
        words_[2 * std::size_t{leaves_} + slot] = static_cast<std::uint64_t>(due);
    }
    void settle() {
        first_due_ = static_cast<Time>(*std::min_element(words_.end() - leaves_, words_.end()));
        origin_ = first_due_ >= kBeyondRuns ? 0 : std::max<Time>(first_due_ - static_cast<Time>(far_ / 2), 0);
        for (std::size_t slot = 0; slot < leaves_; ++slot) words_[leaves_ + slot] = node_of(slot, due(slot));
        for (std::size_t i = leaves_ - 1; i > 0; --i) words_[i] = std::min(words_[2 * i], words_[2 * i + 1]);
        if (first_due_ >= kBeyondRuns) first_due_ = kNever;
    }

private:
    /// A time past the window is `far_`, and one beyond runs is one more.
    [[nodiscard]] std::uint64_t node_of(std::size_t slot, Time due) const {
        const std::uint64_t within = std::min(static_cast<std::uint64_t>(due - origin_), far_);
        return (due >= kBeyondRuns ? far_ + 1 : within) << slot_bits_ | slot;
    }

    [[gnu::noinline]] void leave_window(Time due) {
        first_due_ = kNever;
        if (words_[1] >> slot_bits_ == far_ || due < origin_) settle();
    }

    std::uint32_t leaves_;
    int slot_bits_;
    std::uint64_t far_;
    Time origin_ = 0;
    Time first_due_ = kNever;
    std::vector<std::uint64_t> words_;  // the tree from 1, whose second half is the leaves; then the times
};

}  // namespace tokenrace::core
