// The only code that is compiled for AVX2. It runs only where the processor has it.
#include "sim/lanes/lane_kernel.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace tokenrace::core {

#ifdef __AVX2__
namespace {

struct Avx2 {
    using Real = double __attribute__((vector_size(32)));
    using Word = std::uint64_t __attribute__((vector_size(32)));
    static constexpr std::size_t kVectors = 4;
    static Word reversed(Word bits) {
        const Word order{0x0100030205040706, 0x09080B0A0D0C0F0E, 0x0100030205040706, 0x09080B0A0D0C0F0E};
        return __builtin_bit_cast(
            Word, _mm256_shuffle_epi8(__builtin_bit_cast(__m256i, bits), __builtin_bit_cast(__m256i, order)));
    }
    static std::uint32_t positive_lanes(Real value) {
        return _mm256_movemask_pd(_mm256_cmp_pd(value, Real{}, _CMP_GT_OQ));
    }
};

}  // namespace

const LaneKernel avx2_kernel = kKernelFor<Avx2>;
#else
const LaneKernel avx2_kernel{};
#endif

}  // namespace tokenrace::core
