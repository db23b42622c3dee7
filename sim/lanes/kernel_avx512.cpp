// The only code that is compiled for AVX-512. It runs only where the processor has it.
#include "sim/lanes/lane_kernel.hpp"

#ifdef __AVX512DQ__
#include <immintrin.h>
#endif

namespace tokenrace::core {

#ifdef __AVX512DQ__
namespace {

struct Avx512 {
    using Real = double __attribute__((vector_size(64)));
    using Word = std::uint64_t __attribute__((vector_size(64)));
    static constexpr std::size_t kVectors = 4;
    static std::uint32_t positive_lanes(Real value) { return _mm512_cmp_pd_mask(value, Real{}, _CMP_GT_OQ); }
};

}  // namespace

const LaneKernel avx512_kernel = kKernelFor<Avx512>;
#else
const LaneKernel avx512_kernel{};
#endif

}  // namespace tokenrace::core
