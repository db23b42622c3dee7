#include "sim/tally.hpp"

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

void Usage::add(const Net& net, const Schedule& run, Time duration) {
    firings.resize(net.transition_count());
    token_time.resize(net.place_count());
    thread_local Marking marking;
    thread_local std::vector<Time> changed_at;
    marking = net.initial_marking();
    changed_at.assign(net.place_count(), 0);
    const auto count_until = [&](PlaceId p, Time now) {
        token_time[p].add(marking[p], now - changed_at[p]);
        changed_at[p] = now;
    };
    for (const Firing& step : run) {
        ++firings[step.transition];
        for (const Arc& change : net.changes(step.transition)) {
            count_until(change.place, std::min(step.time, duration));
            marking[change.place] += change.weight;
        }
    }
    for (PlaceId p = 0; p < net.place_count(); ++p) count_until(p, duration);
    time.add(duration);
}

void Usage::merge(const Usage& other) {
    firings.resize(std::max(firings.size(), other.firings.size()));
    token_time.resize(std::max(token_time.size(), other.token_time.size()));
    for (std::size_t t = 0; t < other.firings.size(); ++t) firings[t] += other.firings[t];
    for (std::size_t p = 0; p < other.token_time.size(); ++p) token_time[p].merge(other.token_time[p]);
    time.merge(other.time);
}

void Tally::add(const RunResult& run, Time deadline) {
    const bool reached = run.outcome == Outcome::reached;
    ++runs;
    ++outcomes[static_cast<std::size_t>(run.outcome)];
    deviated += run.deviated ? 1 : 0;
    late += !reached || run.duration > deadline ? 1 : 0;
    firings += run.firings;
    guesses += run.guesses;
    if (!reached) return;
    durations.add(run.duration);
    histogram.add(run.duration);
}

void Tally::merge(const Tally& other) {
    runs += other.runs;
    for (std::size_t i = 0; i < outcomes.size(); ++i) outcomes[i] += other.outcomes[i];
    deviated += other.deviated;
    late += other.late;
    firings += other.firings;
    guesses += other.guesses;
    durations.merge(other.durations);
    histogram.merge(other.histogram);
    usage.merge(other.usage);
}

void PairTally::add(const RunResult& a, const RunResult& b) {
    if (a.outcome != Outcome::reached || b.outcome != Outcome::reached) return;
    first.add(a.duration);
    second.add(b.duration);
    products.add(a.duration, b.duration);
}

void PairTally::merge(const PairTally& other) {
    first.merge(other.first);
    second.merge(other.second);
    products.merge(other.products);
}

}  // namespace tokenrace::core
