#include "sim/net/sampler.hpp"

#include <boost/random/exponential_distribution.hpp>

namespace tokenrace::core {

/// SplitMix64, in which each transition has a stretch of 2^40 numbers. It needs no state but a count.
class Sampler::Numbers {
public:
    using result_type = std::uint64_t;

    Numbers(std::uint64_t seed, TransitionId t, std::uint64_t& draws)
        : seed_(seed), stretch_(std::uint64_t{t} << 40), draws_(&draws) {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return ~result_type{0}; }
    result_type operator()() { return mix_bits(seed_ + (stretch_ + ++*draws_) * 0x9E3779B97F4A7C15); }

private:
    std::uint64_t seed_, stretch_;
    std::uint64_t* draws_;
};

inline Sampler::Numbers Sampler::numbers_of(TransitionId t) {
    return {seed_, t, entries_[t].draws};
}

[[gnu::flatten]] double Sampler::draw_budget(TransitionId t) {
    Numbers numbers = numbers_of(t);
    return std::max(boost::random::exponential_distribution<double>()(numbers), kLeast);
}

[[gnu::flatten]] std::uint64_t Sampler::skip_cycles(const RunNet::Cycle& cycle, Time& due, Time until,
                                                    std::uint64_t most) {
    Entry& fail = entries_[cycle.fail];
    Entry& repair = entries_[cycle.repair];
    assert(fail.hazard > 0 && repair.hazard == 0);
    const double repair_rate = (*net_)[cycle.repair].rate;
    std::uint64_t firings = 0;
    for (; due < until && firings < most; firings += 2) {
        const Time repaired = after(due, budget(cycle.repair) / repair_rate);
        if (repaired >= until) break;
        repair.left = 0;
        fail.left = draw_budget(cycle.fail);
        fail.since = repaired;
        due = after(repaired, fail.left / fail.hazard);
    }
    return firings;
}

Stream Sampler::next_stream(TransitionId t) {
    ++uses_;
    Numbers numbers = numbers_of(t);
    Stream stream;
    stream.low = numbers();
    stream.high = numbers() | 1;
    return stream;
}

TransitionId Sampler::tie_winner(std::span<const TransitionId> tied, MarkingView marking) {
    if (tied.size() < 2) return tied.empty() ? kNoTransition : tied.front();
    std::int64_t top = std::numeric_limits<std::int64_t>::min();
    for (const TransitionId t : tied) top = std::max(top, net_->tie(t).rank);
    TransitionId winner = kNoTransition;
    double soonest = std::numeric_limits<double>::infinity();
    for (const TransitionId t : tied) {
        if (net_->tie(t).rank < top) continue;
        const double wait = budget(t) / net_->weight(t, marking);
        winner = wait < soonest ? t : winner;
        soonest = std::min(soonest, wait);
    }
    return winner;
}

TransitionId Sampler::settle_tie(std::span<const TransitionId> tied, MarkingView marking) {
    const TransitionId winner = tie_winner(tied, marking);
    if (tied.size() < 2) return winner;
    const std::int64_t rank = net_->tie(winner).rank;
    const double wait = entries_[winner].left / net_->weight(winner, marking);
    for (const TransitionId t : tied) {
        if (net_->tie(t).rank == rank) use_up(entries_[t], wait * net_->weight(t, marking));
    }
    entries_[winner].left = 0;
    return winner;
}

TransitionId Sampler::try_large_tie(std::span<const TransitionId> tied, const RunNet::Tie& ceiling) {
    if (net_->net().has_expressions()) return kNoTransition;  // its weights may have no ceiling
    Stream stream = next_stream(static_cast<TransitionId>(entries_.size() - 1));
    for (std::size_t attempt = 0; attempt < tied.size() / 2; ++attempt) {
        const TransitionId t = tied[((stream() >> 24) * tied.size()) >> 40];
        const auto [rank, weight] = net_->tie(t);
        if (rank == ceiling.rank && stream.uniform() * ceiling.weight < weight) return t;
    }
    return kNoTransition;
}

}  // namespace tokenrace::core
