#include "sim/lanes/lane_kernel.hpp"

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
    static std::uint32_t positive_lanes(Real value) {
        return (value[0] > 0 ? 1 : 0) | (value[1] > 0 ? 2 : 0);
    }
};

}  // namespace

const LaneKernel scalar_kernel = kKernelFor<Scalar>;
const LaneKernel portable_kernel = kKernelFor<Portable>;

}  // namespace tokenrace::core
