// A small net as the lane kernels read it. Plain data only: the kernels are compiled for other instruction
// sets, and must share no inline code with the rest of the program.
#pragma once

#include <cstdint>

namespace tokenrace::core {

/// The runs' state is rows of 32-bit cells, with one column for each lane.
using LaneCell = std::uint32_t;
using LaneRow = std::uint32_t;
/// One bit for each lane.
using LaneSet = std::uint64_t;

/// Lanes count time in grains, a power of two of ticks. A long time takes two cells, the low of 31 bits.
inline constexpr int kLowTimeBits = 31;
inline constexpr LaneCell kLowTimeMask = 0x7FFFFFFF;
/// Every delay is below kLowTimeMask, so this less any low time is still above them all.
inline constexpr LaneCell kNoClock = 0xFFFFFFFF;

/// The first rows. The others hold each place's tokens, the running sums of the choice, and the clocks.
enum : LaneRow {
    kFirstRandomRow,                    // the four words of the generator
    kLeftLowRow = kFirstRandomRow + 4,  // the grains from the last firing to the limit on time
    kLeftHighRow,
    kDeviatedRow,
    kFiredRow,    // an index, or the count of transitions when nothing could fire within the limit on time
    kEndlessRow,  // the greatest count: the input of a transition that has none
    kDiscardRow,  // never read: the place of a change that a transition does not make
    kFirstPlaceRow,
};

template <class Item>
struct LaneList {
    const Item* first = nullptr;
    const Item* last = nullptr;
};

/// A cap on a degree, from the tokens of a place.
struct LaneArc {
    enum class Kind : std::uint32_t { unit_input, input, read, inhibitor };
    LaneRow place = 0;
    Kind kind = Kind::input;
    LaneCell weight = 1;
    float inverse = 1;
};

struct LaneTerm {
    LaneRow row = 0;
    std::int32_t weight = 0;
};

/// When the transition of `index` fires, `arc` also applies to its place without the `returned` tokens.
struct LaneInterruption {
    LaneCell index = 0;
    LaneCell returned = 0;
    LaneArc arc;
};

/// What nearly every transition has stands in fields, and only the rest in lists, which cost a loop.
struct LaneTransition {
    enum class Shape : std::uint8_t {
        bare,   ///< Its degree is the tokens of `first_input`.
        plain,  ///< It has no `other_arcs`.
        general,
    };
    Shape shape = Shape::general;
    LaneCell index = 0;                 ///< Its place in `exponential` and then `clocked`.
    LaneRow first_input = kEndlessRow;  ///< Of weight 1, like the next.
    LaneRow second_input = kEndlessRow;
    LaneCell servers = 1;
    float strength = 0;  ///< The rate per grain, or the weight in a tie.
    LaneList<LaneArc> other_arcs;

    // With a fixed wait:
    LaneRow first_clock = 0;  ///< Remaining grains, ascending; kNoClock past the degree.
    std::uint32_t clocks = 0;
    bool is_outranked = false;    ///< In a tie, by the transition before it.
    bool is_simple = false;       ///< It has one clock and no `other_arcs`.
    bool restarts = false;        ///< After every uncontrollable firing.
    bool is_interrupted = false;  ///< It `restarts`, or has `interruptions`.
    LaneCell delay = 0;
    LaneList<LaneInterruption> interruptions;
};

/// What a firing of the transition of `index` does to the marking.
struct LaneChange {
    LaneCell index = 0;
    LaneRow loses = kDiscardRow;  ///< One token, like the next.
    LaneRow gains = kDiscardRow;
    LaneList<LaneTerm> others;
};

/// Two transitions that move a token to and fro, as a failure and its repair do. They have no LaneChange.
struct LaneCycle {
    LaneCell failure = 0;  ///< An index, like the next.
    LaneCell repair = 0;
    LaneRow up = 0;
    LaneRow down = 0;
};

/// The sum of `terms` must stay from `least` to `most`.
struct LaneConstraint {
    LaneList<LaneTerm> terms;
    std::int32_t least = 0;
    std::int32_t most = 0;
};

/// Running sums are floats. They take the small terms first, so that each keeps its relative precision.
struct LaneProgram {
    LaneList<LaneTransition> exponential;  ///< By rising rate.
    LaneList<LaneTransition> clocked;      ///< By falling rank, so the moves come last, and rising weight.
    LaneCell first_move = 0;               ///< An index.
    LaneRow first_sum = 0;                 ///< There is one for each index.
    LaneList<LaneCycle> cycles;
    LaneList<LaneChange> changes;
    LaneList<LaneTerm> goal;
    LaneList<LaneConstraint> constraints;
    bool are_all_simple = false;  ///< Of the `clocked`.
    bool has_goal_marking = false;
    bool goal_is_exact = false;
    std::uint32_t places = 0;
};

/// All kernels compute the same bits.
struct LaneKernel {
    std::uint32_t lanes = 0;
    /// Fires once in every lane, again and again, until some of the `watched` lanes needs attention, and
    /// returns those. That is when its run may have ended, or a degree has outgrown its clocks. Each round
    /// lowers `steps`, which is positive, and 0 ends it too. `rows` is aligned to 64 bytes.
    /// `usage` is null, or has rows of sums: each place's tokens times grains, then the count of each value
    /// of kFiredRow.
    LaneSet (*advance)(const LaneProgram& program, LaneCell* rows, double* usage, LaneSet watched,
                       std::uint64_t& steps) = nullptr;
};

extern const LaneKernel scalar_kernel;
extern const LaneKernel portable_kernel;
/// These have no lanes where the build is not for x86-64.
extern const LaneKernel avx2_kernel;
extern const LaneKernel avx512_kernel;

}  // namespace tokenrace::core
