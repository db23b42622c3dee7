#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstdint>
#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// Finds the earliest of some timers: a tournament tree (Knuth, TAOCP 5.4.1) that holds only the times, and
/// is walked down for the winner. Nothing branches on a time, and the usual pair of an erasure and an
/// insertion replays one path only.
class TimerTree {
public:
    using Slot = std::uint32_t;
    static constexpr std::uint32_t kNoOwner = ~std::uint32_t{0};

    void clear() {
        if (used_ <= leaves_ / 4) leaves_ = std::bit_ceil(used_);  // it had grown for an earlier run
        dues_.assign(2 * leaves_, kNever);
        used_ = size_ = 0;
        free_ = erased_ = kNoSlot;
    }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    /// `owner` is the caller's own. The slot is the timer's until it is erased.
    [[gnu::always_inline]] Slot insert(Time due, std::uint32_t owner) {
        Slot slot = erased_;
        erased_ = kNoSlot;
        if (slot == kNoSlot) slot = take_slot();
        ++size_;
        owners_[slot] = owner;
        replay(slot, due);
        return slot;
    }
    [[gnu::always_inline]] void erase(Slot slot) {
        settle();
        erased_ = slot;
        --size_;
    }
    /// Due after changes, before the questions below.
    [[gnu::always_inline]] void settle() {
        if (erased_ == kNoSlot) return;
        replay(erased_, kNever);
        owners_[erased_] = free_;
        free_ = erased_;
        erased_ = kNoSlot;
    }

    /// kNever when there is no timer.
    [[nodiscard]] Time first_due() const {
        assert(erased_ == kNoSlot);
        return dues_[1];
    }
    [[nodiscard]] Time due_of(Slot slot) const { return dues_[leaves_ + slot]; }
    /// The lowest slot wins a tie, so the winner does not depend on how far the tree has grown.
    [[nodiscard]] std::uint32_t first_owner() const {
        assert(first_due() < kNever);
        std::size_t i = 1;
        while (i < leaves_) i = 2 * i + (dues_[2 * i] != dues_[1] ? 1 : 0);
        return owners_[i - leaves_];
    }
    /// Of the one timer that is due by `time`; kNoOwner when there are more. There is at least one.
    [[nodiscard]] std::uint32_t sole_owner_by(Time time) const {
        std::size_t i = 1;
        while (i < leaves_) {
            if (std::max(dues_[2 * i], dues_[2 * i + 1]) <= time) return kNoOwner;
            i = 2 * i + (dues_[2 * i] > time ? 1 : 0);
        }
        return owners_[i - leaves_];
    }

private:
    static constexpr Slot kNoSlot = ~Slot{0};

    [[gnu::always_inline]] void replay(Slot slot, Time due) {
        Time* const dues = dues_.data();
        std::size_t i = leaves_ + slot;
        for (dues[i] = due; i > 1; dues[i /= 2] = due) due = std::min(due, dues[i ^ 1]);
    }

    Slot take_slot() {
        if (free_ == kNoSlot) {
            if (used_ == leaves_) grow();
            return used_++;
        }
        const Slot slot = free_;
        free_ = owners_[slot];
        return slot;
    }

    // The old tree becomes the left half.
    [[gnu::noinline]] void grow() {
        dues_.resize(4 * leaves_);
        for (auto row = static_cast<std::ptrdiff_t>(leaves_); row > 0; row /= 2) {
            std::copy_n(dues_.begin() + row, row, dues_.begin() + 2 * row);
            std::fill_n(dues_.begin() + 3 * row, row, kNever);
        }
        leaves_ *= 2;
        owners_.resize(leaves_);
    }

    std::vector<Time> dues_{kNever, kNever};  // from 1; the second half holds the slots
    std::vector<std::uint32_t> owners_{0};    // by slot; for a free one, the next free one
    std::size_t leaves_ = 1;
    Slot used_ = 0;
    Slot size_ = 0;
    Slot free_ = kNoSlot;
    Slot erased_ = kNoSlot;  // still in the tree, for the next insertion to overwrite
};

}  // namespace tokenrace::core
