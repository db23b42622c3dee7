#pragma once

#include <bit>
#include <cstdint>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// A set of small numbers, kept in some of the caller's words. A row of several words is followed by a bit
/// for each that is not empty, so a search skips 4096 numbers at a time.
class BitRow {
public:
    BitRow() = default;
    /// Takes its words from `used` on, and adds them to it.
    BitRow(std::size_t size, std::uint32_t& used)
        : first_(used), words_(size <= 64 ? 1 : static_cast<std::uint32_t>((size + 63) / 64)) {
        used += words_ + (words_ == 1 ? 0 : (words_ + 63) / 64);
    }

    [[gnu::always_inline]] void set(std::uint64_t* bits, ShopIndex i, bool wanted = true) const {
        bits[first_ + i / 64] |= std::uint64_t{wanted} << i % 64;
        if (words_ > 1) bits[first_ + words_ + i / 4096] |= std::uint64_t{wanted} << i / 64 % 64;
    }
    [[gnu::always_inline]] void clear(std::uint64_t* bits, ShopIndex i) const {
        const std::uint64_t left = bits[first_ + i / 64] &= ~(std::uint64_t{1} << i % 64);
        if (words_ > 1 && left == 0) bits[first_ + words_ + i / 4096] &= ~(std::uint64_t{1} << i / 64 % 64);
    }

    /// kNoShopIndex when there is none.
    [[nodiscard, gnu::always_inline]] ShopIndex first(const std::uint64_t* bits) const {
        if (words_ > 1) return from_word(bits, 0);
        return bits[first_] == 0 ? kNoShopIndex : static_cast<ShopIndex>(std::countr_zero(bits[first_]));
    }
    [[nodiscard, gnu::always_inline]] ShopIndex after(const std::uint64_t* bits, ShopIndex i) const {
        const std::uint64_t rest = bits[first_ + i / 64] & ~std::uint64_t{1} << i % 64;
        if (rest != 0) return i / 64 * 64 + std::countr_zero(rest);
        return words_ == 1 ? kNoShopIndex : from_word(bits, i / 64 + 1);
    }

private:
    [[nodiscard]] ShopIndex from_word(const std::uint64_t* bits, std::uint32_t word) const {
        for (; word < words_; word = word / 64 * 64 + 64) {
            const std::uint64_t filled = bits[first_ + words_ + word / 64] >> word % 64;
            if (filled == 0) continue;
            word += std::countr_zero(filled);
            return word * 64 + std::countr_zero(bits[first_ + word]);
        }
        return kNoShopIndex;
    }

    std::uint32_t first_ = 0;
    std::uint32_t words_ = 1;
};

}  // namespace tokenrace::core
