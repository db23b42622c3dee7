#include "sim/shop/shop_totals.hpp"

#include <utility>

namespace tokenrace::core {

ShopMeter::ShopMeter(const ShopTotalsLayout& layout)
    : layout_(layout), sums_(layout.time() + 1 - layout.first) {
    // Many orders share a fixed number of buckets, so their quantiles are coarser.
    constexpr std::size_t kAllBuckets = std::size_t{1} << 18;
    const auto limit = static_cast<std::uint32_t>(
        std::clamp<std::size_t>(kAllBuckets / layout.jobs, 16, Histogram::kGreatestLimit));
    histograms_.resize(2, Histogram(2));
    histograms_.resize(2 + layout.jobs, Histogram(limit));
}

void ShopMeter::add_run(std::uint64_t number, Outcome outcome, Time duration) {
    sums_.back() += static_cast<std::uint64_t>(duration);
    if (outcome == Outcome::deadlock)
        histograms_[ShopTotalsLayout::kDeadlockedRuns].add(static_cast<Time>(number));
    if (outcome == Outcome::cut_off)
        histograms_[ShopTotalsLayout::kCutOffRuns].add(static_cast<Time>(number));
}

void ShopMeter::move_to(Totals& totals) {
    totals.sums.resize(std::max(totals.sums.size(), layout_.first + sums_.size()));
    totals.histograms.resize(std::max(totals.histograms.size(), histograms_.size()));
    for (std::size_t i = 0; i < sums_.size(); ++i) {
        const Sum sum = std::exchange(sums_[i], 0);
        totals.sums[layout_.first + i].merge(
            {{static_cast<std::uint64_t>(sum), static_cast<std::uint64_t>(sum >> 64), 0}});
    }
    for (std::size_t i = 0; i < histograms_.size(); ++i) {
        totals.histograms[i].merge(histograms_[i]);
        histograms_[i].clear();
    }
}

}  // namespace tokenrace::core
