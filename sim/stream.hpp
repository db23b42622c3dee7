// The random numbers of one run.
#pragma once

#include <bit>
#include <cstdint>

namespace tokenrace::core {

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014): a bijection that mixes every bit.
[[nodiscard]] constexpr std::uint64_t mix_bits(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
}

/// A seed of its own for each `index` under `seed`.
[[nodiscard]] constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index) {
    return mix_bits(mix_bits(seed + 0x632BE59BD9B4E019) + (index + 1) * 0x9E3779B97F4A7C15);
}

/// One step of xoroshiro128++ (Blackman and Vigna, 2021), on a word or on a vector of words.
template <class Word>
[[gnu::always_inline]] inline void next_random(Word& low, Word& high, Word& result) {
    const Word sum = low + high;
    result = ((sum << 17) | (sum >> 47)) + low;
    high ^= low;
    low = ((low << 49) | (low >> 15)) ^ high ^ (high << 21);
    high = (high << 28) | (high >> 36);
}

/// A generator for Boost.Random. Cheap to start and to copy.
struct Stream {
    using result_type = std::uint64_t;

    constexpr explicit Stream(std::uint64_t seed = 0, std::uint64_t index = 0)
        : low(derive_seed(seed, index)), high(mix_bits(low ^ mix_bits(index + 0xD1B54A32D192ED03)) | 1) {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return ~result_type{0}; }
    result_type operator()() {
        result_type result = 0;
        next_random(low, high, result);
        return result;
    }
    /// In [0, 1).
    double uniform() { return static_cast<double>(static_cast<std::int64_t>((*this)() >> 11)) * 0x1p-53; }

    std::uint64_t low, high;
};

}  // namespace tokenrace::core
