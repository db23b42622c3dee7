// Sums of whole numbers, which come to the same bits in any order.
#pragma once

#include <array>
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

/// Counts in buckets that are 2^-10 of their value wide.
class Histogram {
public:
    struct Bucket {
        std::uint64_t count = 0;
        Time least = kNever;
        Time most = 0;
        friend bool operator==(const Bucket&, const Bucket&) = default;
    };

    void add(Time value) { add({1, value, value}); }
    /// `part` must lie within one bucket, as those from `buckets` do.
    void add(const Bucket& part);
    void merge(const Histogram& other);
    /// Those that are not empty, ascending.
    [[nodiscard]] std::vector<Bucket> buckets() const;
    friend bool operator==(const Histogram& a, const Histogram& b) { return a.buckets() == b.buckets(); }

private:
    std::array<std::vector<Bucket>, 64> octaves_;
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
