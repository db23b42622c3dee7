// The arithmetic of the lane kernels, on the vectors of one instruction set.
#pragma once

#include <cstddef>
#include <utility>

#include "sim/lanes/lane_program.hpp"

namespace tokenrace::core {

/// `Isa` gives the vector types Word, Whole and Real, of unsigned, signed and floating cells, the number of
/// vectors in a row as kVectors, and `set_lanes` of a mask. A mask has all bits of a cell set, or none.
template <class Isa>
struct LaneVectors {
    using Word = typename Isa::Word;
    using Whole = typename Isa::Whole;
    using Real = typename Isa::Real;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the scalar kernel has one cell in a vector
    static constexpr std::uint32_t kWidth = sizeof(Word) / sizeof(LaneCell);
    static constexpr std::uint32_t kLanes = kWidth * Isa::kVectors;

    struct Row {
        Word v[Isa::kVectors];
    };
    struct RealRow {
        Real v[Isa::kVectors];
    };

    /// Several vectors in a row hide each other's latency, and share the work of reading the program.
    template <class Work>
    static void each(Work work) {
        [&]<std::size_t... k>(std::index_sequence<k...>) {
            (work(k), ...);
        }
        (std::make_index_sequence<Isa::kVectors>());
    }
    /// Keeps the compiler from finishing one vector's long chain of steps before it begins the next vector's.
    static void interleave([[maybe_unused]] RealRow& row) {
#ifdef __x86_64__
        if constexpr (Isa::kVectors > 1) each([&](std::size_t k) { asm volatile("" : "+x"(row.v[k])); });
#endif
    }

    static Word all(LaneCell value) {
        return Word{} + value;
    }
    static Real all_real(float value) {
        return value - Real{};
    }
    static Row filled(LaneCell value) {
        Row row;
        each([&](std::size_t k) { row.v[k] = all(value); });
        return row;
    }

    template <class Vector>
    static Word bits(Vector value) {
        return __builtin_bit_cast(Word, value);
    }
    static Whole whole(Word cells) {
        return __builtin_bit_cast(Whole, cells);
    }
    static Real real(Word cells) {
        return __builtin_bit_cast(Real, cells);
    }
    /// These two convert values, of signed cells.
    static Real to_real(Word cells) {
        return __builtin_convertvector(whole(cells), Real);
    }
    static Word rounded_down(Real positive) {
        return bits(__builtin_convertvector(positive, Whole));
    }

    static Word equal(Word a, Word b) {
        return bits(a == b);
    }
    /// These three read the cells as signed.
    static Word above(Word a, Word b) {
        return bits(whole(a) > whole(b));
    }
    static Word negative(Word a) {
        return bits(whole(a) >> 31);
    }
    static Word fewer(Word a, Word b) {
        const Whole first = whole(a), second = whole(b);
        return bits(first < second ? first : second);
    }
    static Word sooner(Word a, Word b) {
        return a < b ? a : b;
    }
    static Word where(Word mask, Word then, Word otherwise) {
        return (mask & then) | (~mask & otherwise);
    }
};

}  // namespace tokenrace::core
