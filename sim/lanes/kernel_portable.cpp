#include "sim/lanes/lane_kernel.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace tokenrace::core {
namespace {

struct Scalar {
    using Real = double;
    using Word = std::uint64_t;
    static constexpr std::size_t kVectors = 1;
    static std::uint32_t positive_lanes(Real value) { return value > 0 ? 1 : 0; }
};

/// SSE2 on x86-64, NEON on ARM.
struct Portable {
    using Real = double __attribute__((vector_size(16)));
    using Word = std::uint64_t __attribute__((vector_size(16)));
    static constexpr std::size_t kVectors = 4;
#ifdef __SSE2__
    static Word reversed(Word bits) {
        return __builtin_bit_cast(
            Word, _mm_shufflehi_epi16(_mm_shufflelo_epi16(__builtin_bit_cast(__m128i, bits), 0x1B), 0x1B));
    }
    static std::uint32_t positive_lanes(Real value) {
        return _mm_movemask_pd(_mm_cmpgt_pd(value, Real{}));
    }
#else
    static std::uint32_t positive_lanes(Real value) {
        return (value[0] > 0 ? 1 : 0) | (value[1] > 0 ? 2 : 0);
    }
#endif
};

}  // namespace

const LaneKernel scalar_kernel = kKernelFor<Scalar>;
const LaneKernel portable_kernel = kKernelFor<Portable>;

}  // namespace tokenrace::core
