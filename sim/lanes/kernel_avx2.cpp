// The only code that is compiled for AVX2. It runs only where the processor has it.
#include "sim/lanes/lane_kernel.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace tokenrace::core {

#ifdef __AVX2__
namespace {

struct Avx2 {
    using Word = std::uint32_t __attribute__((vector_size(32)));
    using Whole = std::int32_t __attribute__((vector_size(32)));
    using Real = float __attribute__((vector_size(32)));
    static constexpr std::size_t kVectors = 4;
    static std::uint32_t set_lanes(Word mask) { return _mm256_movemask_ps(__builtin_bit_cast(__m256, mask)); }
};

}  // namespace

const LaneKernel avx2_kernel = kKernelFor<Avx2>;
#else
const LaneKernel avx2_kernel{};
#endif

}  // namespace tokenrace::core
