// The only code that is compiled for AVX-512. It runs only where the processor has it.
#include "sim/lanes/lane_kernel.hpp"

#ifdef __AVX512DQ__
#include <immintrin.h>
#endif

namespace tokenrace::core {

#ifdef __AVX512DQ__
namespace {

struct Avx512 {
    using Word = std::uint32_t __attribute__((vector_size(64)));
    using Whole = std::int32_t __attribute__((vector_size(64)));
    using Real = float __attribute__((vector_size(64)));
    static constexpr std::size_t kVectors = 4;
    static std::uint32_t set_lanes(Word mask) {
        return _mm512_movepi32_mask(__builtin_bit_cast(__m512i, mask));
    }
};

}  // namespace

const LaneKernel avx512_kernel = kKernelFor<Avx512>;
#else
const LaneKernel avx512_kernel{};
#endif

}  // namespace tokenrace::core
