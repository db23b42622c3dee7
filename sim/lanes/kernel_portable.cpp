#include "sim/lanes/lane_kernel.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace tokenrace::core {
namespace {

struct Scalar {
    using Word = std::uint32_t __attribute__((vector_size(4)));
    using Whole = std::int32_t __attribute__((vector_size(4)));
    using Real = float __attribute__((vector_size(4)));
    static constexpr std::size_t kVectors = 1;
    static std::uint32_t set_lanes(Word mask) { return mask[0] & 1; }
};

/// SSE2 on x86-64, NEON on ARM.
struct Portable {
    using Word = std::uint32_t __attribute__((vector_size(16)));
    using Whole = std::int32_t __attribute__((vector_size(16)));
    using Real = float __attribute__((vector_size(16)));
    static constexpr std::size_t kVectors = 4;
    static std::uint32_t set_lanes(Word mask) {
#ifdef __SSE2__
        return _mm_movemask_ps(__builtin_bit_cast(__m128, mask));
#else
        const Word bits = mask & Word{1, 2, 4, 8};
        return bits[0] + bits[1] + bits[2] + bits[3];
#endif
    }
};

}  // namespace

const LaneKernel scalar_kernel = kKernelFor<Scalar>;
const LaneKernel portable_kernel = kKernelFor<Portable>;

}  // namespace tokenrace::core
