#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "sim/stream.hpp"

namespace tokenrace::core {

/// Draws items in proportion to weights that change, at a cost that does not grow with their number:
/// composition and rejection (Slepoy, Thompson and Plimpton, 2008). Weights within a factor of two share
/// a bin, whose sum is a whole number of its units and so never drifts.
class WeightedSet {
public:
    explicit WeightedSet(std::size_t items) : items_(items) {}

    void clear() {
        std::ranges::fill(items_, Item{});
        used_ = 0;
    }

    /// `item` is not in the set, and `weight` is positive.
    [[gnu::always_inline]] void insert(std::uint32_t item, double weight) {
        Item& entry = items_[item];
        if (entry.weight != weight) file_under_bin(entry, weight);
        Bin& bin = bins_[entry.bin];
        entry.position = static_cast<std::uint32_t>(bin.members.size());
        bin.members.push_back(item);
        bin.units += entry.units;
    }
    void erase(std::uint32_t item) {
        const Item& entry = items_[item];
        Bin& bin = bins_[entry.bin];
        bin.units -= entry.units;
        items_[bin.members.back()].position = entry.position;
        bin.members[entry.position] = bin.members.back();
        bin.members.pop_back();
    }

    /// Also prepares `draw`.
    double total() {
        double sum = 0;
        for (std::size_t b = 0; b < used_; ++b) {
            sum += static_cast<double>(bins_[b].units) * bins_[b].unit;
            bins_[b].sum_so_far = sum;
        }
        return sum;
    }
    /// `total` is the positive value that `total()` has just returned.
    [[nodiscard]] std::uint32_t draw(double total, Stream& stream) const {
        const double target = stream.uniform() * total;
        std::size_t chosen = 0;
        for (std::size_t b = 0; b + 1 < used_; ++b) chosen += bins_[b].sum_so_far <= target ? 1 : 0;
        const Bin& bin = bins_[chosen];
        for (;;) {
            const std::uint32_t item = bin.members[((stream() >> 20) * bin.members.size()) >> 44];
            const double weight = items_[item].weight;
            if (weight == bin.heaviest || stream.uniform() * bin.heaviest < weight) return item;
        }
    }

private:
    static constexpr int kUnitBits = 44;  // leaves room for 2^18 items in a sum

    struct Item {
        double weight = 0;  // the last that it had; with `units` and `bin`
        std::int64_t units = 0;
        std::uint32_t bin = 0;
        std::uint32_t position = 0;
    };
    struct Bin {
        std::int64_t units = 0;
        double unit = 0;
        double sum_so_far = 0;
        double heaviest = 0;
        std::vector<std::uint32_t> members;
    };

    [[gnu::noinline]] void file_under_bin(Item& entry, double weight) {
        constexpr std::uint64_t kExponentBits = std::uint64_t{0x7FF} << 52;
        weight = std::max(weight, 1e-280);
        const double unit = std::bit_cast<double>(std::bit_cast<std::uint64_t>(weight) & kExponentBits) /
                            (std::int64_t{1} << kUnitBits);
        std::size_t b = entry.bin;
        if (b >= used_ || bins_[b].unit != unit) {
            for (b = 0; b < used_ && bins_[b].unit != unit;) ++b;
        }
        if (b == used_) {
            if (used_++ == bins_.size()) bins_.emplace_back();
            bins_[b].members.clear();
            bins_[b].units = 0;
            bins_[b].unit = unit;
            bins_[b].heaviest = 0;
        }
        bins_[b].heaviest = std::max(bins_[b].heaviest, weight);
        entry = {weight, static_cast<std::int64_t>(weight / unit), static_cast<std::uint32_t>(b), 0};
    }

    std::vector<Item> items_;
    std::vector<Bin> bins_;  // the first `used_`, in the order in which they were needed
    std::size_t used_ = 0;
};

}  // namespace tokenrace::core
