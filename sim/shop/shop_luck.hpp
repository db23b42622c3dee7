// The draw that a shop's events make most, where it can be inlined.
#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "sim/shop/shop_run.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// SplitMix64 on a word of the caller's, as a generator for Boost.Random.
struct WordStream {
    using result_type = std::uint64_t;
    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return ~result_type{0}; }
    result_type operator()() const { return mix_bits(*word += 0x9E3779B97F4A7C15); }

    std::uint64_t* word;
};

/// A drawn length is never 0, so that time always passes between two failures or arrivals.
[[nodiscard]] inline Time drawn_ticks(double ticks) {
    return static_cast<Time>(std::min(ticks, static_cast<double>(kBeyondRuns) / 2)) + 1;
}

[[gnu::flatten]] inline Time ShopRun::draw(const TickLaw& law, std::uint64_t& luck, Time age) const {
    if (options_.is_told || options_.is_nominal) [[unlikely]]
        return options_.is_told ? kBeyondRuns : law.nominal;
    if (law.exponential_mean == 0)
        return law.other == nullptr ? std::max(law.fixed, age) : draw_other(*law.other, luck, age);
    WordStream stream{&luck};
    return age +
           drawn_ticks(law.exponential_mean * boost::random::exponential_distribution<double>()(stream));
}

}  // namespace tokenrace::core
