#include "sim/totals.hpp"

#include <utility>

namespace tokenrace::core {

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

void Histogram::halve() {
    const std::uint32_t first = first_ / 2;
    for (std::uint32_t i = 0; i < cells_.size(); ++i)
        add_to(cells_[(first_ + i) / 2 - first], std::exchange(cells_[i], {}));
    cells_.resize((first_ + cells_.size() - 1) / 2 - first + 1);
    first_ = first;
    ++halvings_;
}

std::size_t Histogram::make_room(std::uint32_t cell) {
    if (cells_.empty()) {
        cells_.reserve(limit_);
        first_ = cell;
    }
    const auto end = [&] { return std::max<std::size_t>(first_ + cells_.size(), cell + 1); };
    for (; limit_ > 0 && end() - std::min(first_, cell) > limit_; cell /= 2) halve();
    cells_.resize(end() - first_);
    if (cell < first_) cells_.insert(cells_.begin(), std::exchange(first_, cell) - cell, Bucket{});
    return cell - first_;
}

void Histogram::merge(const Histogram& other) {
    if (other.limit_ > 0) limit_ = other.limit_;
    for (const Bucket& bucket : other.cells_) {
        if (bucket.count > 0) add(bucket);
    }
}

void Histogram::clear() {
    cells_.clear();
    halvings_ = 0;
}

std::vector<Histogram::Bucket> Histogram::buckets() const {
    std::vector<Bucket> filled;
    std::ranges::copy_if(cells_, std::back_inserter(filled), [](const Bucket& b) { return b.count > 0; });
    return filled;
}

void Totals::merge(const Totals& other) {
    sums.resize(std::max(sums.size(), other.sums.size()));
    histograms.resize(std::max(histograms.size(), other.histograms.size()));
    for (std::size_t i = 0; i < other.sums.size(); ++i) sums[i].merge(other.sums[i]);
    for (std::size_t i = 0; i < other.histograms.size(); ++i) histograms[i].merge(other.histograms[i]);
}

}  // namespace tokenrace::core
