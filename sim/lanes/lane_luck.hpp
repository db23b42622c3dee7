// The two random numbers of a firing, in every lane.
#pragma once

#include <initializer_list>

#include "sim/lanes/lane_vectors.hpp"

namespace tokenrace::core {

/// Each number takes its leading bits from one word and 15 more from the end of the other's. So a chance near
/// 0, where floats are dense, is resolved to 2^-46: that of a short wait, a long one or an unlikely pick.
template <class Isa>
class LaneLuck : LaneVectors<Isa> {
    using Vectors = LaneVectors<Isa>;
    using typename Vectors::Real, typename Vectors::RealRow, typename Vectors::Row, typename Vectors::Word;
    using Vectors::each, Vectors::bits, Vectors::real, Vectors::to_real;

public:
    /// Advances the generators, whose states are the four rows from `state`.
    explicit LaneLuck(Row* state) {
        each([&](std::size_t k) {
            Word s0 = state[0].v[k], s1 = state[1].v[k], s2 = state[2].v[k], s3 = state[3].v[k];
            for (Row* word : {&first_, &second_}) {  // xoshiro128+ (Blackman and Vigna, 2021)
                word->v[k] = s0 + s3;
                const Word shifted = s1 << 9;
                s2 ^= s0;
                s3 ^= s1;
                s1 ^= s2;
                s0 ^= s3;
                s2 ^= shifted;
                s3 = (s3 << 11) | (s3 >> 21);
            }
            state[0].v[k] = s0, state[1].v[k] = s1, state[2].v[k] = s2, state[3].v[k] = s3;
        });
    }

    /// Uniform in (0, 1). Its product with a positive float stays below that float.
    [[nodiscard]] Real pick(std::size_t k) const {
        return (to_real(second_.v[k] >> 1) + fraction(first_.v[k])) * 0x1.fffffep-32F;
    }

    /// Exponential with mean 1, and above 0: -log(u), where u is a uniform y in (-1/2, 1/2) modulo 1. With
    /// u = 2^e * m and m near 1, log(m) is twice the series of atanh((m - 1) / (m + 1)).
    [[nodiscard]] RealRow exponential() const {
        constexpr LaneCell kRootOfHalf = 0x3F3504F3, kOne = 0x3F800000;
        RealRow result, s, square, series;
        each([&](std::size_t k) {
            const Real y = (to_real(first_.v[k]) + fraction(second_.v[k])) * 0x1p-32F;
            const Word offset = bits(y + real(Vectors::negative(first_.v[k]) & kOne)) - kRootOfHalf;
            const Word e = bits(Vectors::whole(offset) >> 23);
            const Real m = real((offset & 0x007FFFFF) + kRootOfHalf);
            const Real past_one = e == Word{} ? y : m - 1;  // y has the digits that u has lost
            s.v[k] = past_one / (past_one + 2);
            result.v[k] = to_real(e) * -0.69314718F;
        });
        each([&](std::size_t k) {
            square.v[k] = s.v[k] * s.v[k];
            series.v[k] = Vectors::all_real(2.0F / 9);
        });
#pragma GCC unroll 4
        for (int power = 7; power > 0; power -= 2) {
            const float term = 2.0F / static_cast<float>(power);
            each([&](std::size_t k) { series.v[k] = series.v[k] * square.v[k] + term; });
            Vectors::interleave(series);
        }
        each([&](std::size_t k) { result.v[k] -= s.v[k] * series.v[k]; });
        return result;
    }

private:
    static Real fraction(Word word) {
        return to_real((word & 0xFFFF) | 1) * 0x1p-16F;
    }

    Row first_, second_;
};

}  // namespace tokenrace::core
