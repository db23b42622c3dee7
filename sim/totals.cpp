#include "sim/totals.hpp"

#include <bit>

namespace tokenrace::core {
namespace {

constexpr int kBucketBits = 10;

}  // namespace

void WideSum::merge(const WideSum& other) {
    bool carry = false;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const bool from_sum = __builtin_add_overflow(words[i], other.words[i], &words[i]);
        const bool from_carry = __builtin_add_overflow(words[i], carry ? 1U : 0U, &words[i]);
        carry = from_sum || from_carry;
    }
}

double WideSum::value() const {
    return static_cast<double>(words[2]) * 0x1p128 + static_cast<double>(words[1]) * 0x1p64 +
           static_cast<double>(words[0]);
}

void Moments::merge(const Moments& other) {
    count += other.count;
    sum.merge(other.sum);
    squares.merge(other.squares);
}

void Histogram::add(const Bucket& part) {
    // Octave 0 holds the values below 2^10, one to a bucket. Octave k holds those from 2^(9 + k) on.
    const auto value = static_cast<std::uint64_t>(part.least);
    const int octave = 64 - std::countl_zero(value >> kBucketBits);
    std::vector<Bucket>& row = octaves_[octave];
    if (row.empty()) row.resize(std::size_t{1} << kBucketBits);
    Bucket& bucket = row[(value >> std::max(octave - 1, 0)) & ((1U << kBucketBits) - 1)];
    bucket.count += part.count;
    bucket.least = std::min(bucket.least, part.least);
    bucket.most = std::max(bucket.most, part.most);
}

void Histogram::merge(const Histogram& other) {
    for (const Bucket& bucket : other.buckets()) add(bucket);
}

std::vector<Histogram::Bucket> Histogram::buckets() const {
    std::vector<Bucket> filled;
    for (const std::vector<Bucket>& row : octaves_) {
        std::ranges::copy_if(row, std::back_inserter(filled), [](const Bucket& b) { return b.count > 0; });
    }
    return filled;
}

void Totals::merge(const Totals& other) {
    sums.resize(std::max(sums.size(), other.sums.size()));
    histograms.resize(std::max(histograms.size(), other.histograms.size()));
    for (std::size_t i = 0; i < other.sums.size(); ++i) sums[i].merge(other.sums[i]);
    for (std::size_t i = 0; i < other.histograms.size(); ++i) histograms[i].merge(other.histograms[i]);
}

}  // namespace tokenrace::core
