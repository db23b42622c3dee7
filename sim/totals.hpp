// Sums of whole numbers, which come to the same bits in any order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// An unsigned sum of products of two 64-bit numbers, least significant word first.
struct WideSum {
    std::array<std::uint64_t, 3> words{};

    void add(std::uint64_t a, std::uint64_t b = 1) {
        __extension__ using Wide = unsigned __int128;
        const Wide product = Wide{a} * b;
        const Wide sum = ((Wide{words[1]} << 64) | words[0]) + product;
        words = {static_cast<std::uint64_t>(sum), static_cast<std::uint64_t>(sum >> 64),
                 words[2] + (sum < product ? 1 : 0)};
    }
    void merge(const WideSum& other);
    [[nodiscard]] double value() const;
    friend bool operator==(const WideSum&, const WideSum&) = default;
};

struct Moments {
    std::uint64_t count = 0;
    WideSum sum, squares;

    void add(Time value) {
        ++count;
        sum.add(value);
        squares.add(value, value);
    }
    void merge(const Moments& other);
    friend bool operator==(const Moments&, const Moments&) = default;
};

/// Counts in buckets that are 2^-10 of their value wide, or as many times twice that as its limit demands.
/// The buckets do not depend on the order of adding and merging.
class Histogram {
public:
    struct Bucket {
        std::uint64_t count = 0;
        Time least = kNever;
        Time most = 0;
        friend bool operator==(const Bucket&, const Bucket&) = default;
    };

    static constexpr std::uint32_t kGreatestLimit = 512;

    Histogram() = default;
    /// At most `limit` buckets, empty ones included, span the values. 0 for no limit; else at least 2.
    explicit Histogram(std::uint32_t limit) : limit_(limit) {}

    void add(Time value) { add_to(bucket_of(value), {1, value, value}); }
    /// `part` must lie within one bucket in the end, as those from `buckets` do.
    void add(const Bucket& part) {
        bucket_of(part.most);
        add_to(bucket_of(part.least), part);
    }
    /// Takes on the limit of `other`, unless that has none.
    void merge(const Histogram& other);
    /// Keeps the limit and the memory.
    void clear();
    /// Those that are not empty, ascending.
    [[nodiscard]] std::vector<Bucket> buckets() const;
    [[nodiscard]] std::uint32_t limit() const { return limit_; }
    friend bool operator==(const Histogram& a, const Histogram& b) { return a.buckets() == b.buckets(); }

private:
    static constexpr int kBits = 10;

    static void add_to(Bucket& bucket, const Bucket& part) {
        bucket = {bucket.count + part.count, std::min(bucket.least, part.least),
                  std::max(bucket.most, part.most)};
    }
    /// Ascends with the value, as the bits of a floating-point number do.
    [[nodiscard]] std::uint32_t cell_of(Time value) const {
        const auto bits = static_cast<std::uint64_t>(value);
        const int dropped = std::max(64 - std::countl_zero(bits) - kBits - 1, 0);
        return static_cast<std::uint32_t>((bits >> dropped) + (std::uint64_t{1} << kBits) * dropped) >>
               halvings_;
    }
    Bucket& bucket_of(Time value) {
        const std::uint32_t cell = cell_of(value);
        const std::size_t position = cell - first_ < cells_.size() ? cell - first_ : make_room(cell);
        return cells_[position];
    }
    /// Returns the position of the bucket that now holds `cell`.
    std::size_t make_room(std::uint32_t cell);
    void halve();

    std::vector<Bucket> cells_;  // from the least value to the greatest
    std::uint32_t first_ = 0;
    std::uint32_t limit_ = 0;
    int halvings_ = 0;
};

/// What the observers of some runs added up. The simulator that made them knows what each position means.
struct Totals {
    std::vector<WideSum> sums;
    std::vector<Histogram> histograms;

    /// Position by position. A list that is too short grows.
    void merge(const Totals& other);
    friend bool operator==(const Totals&, const Totals&) = default;
};

}  // namespace tokenrace::core
