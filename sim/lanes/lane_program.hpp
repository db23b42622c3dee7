// A small net as the lane kernels read it. Plain data only: the kernels are compiled for other instruction
// sets, and must share no inline code with the rest of the program.
#pragma once

#include <cstdint>

namespace tokenrace::core {

/// The runs' state is rows of doubles, with one column for each lane. Tokens and ticks are whole numbers.
using LaneRow = std::uint32_t;

/// The first rows. The others hold each place's tokens, whether each transition fired, and the clocks.
enum : LaneRow {
    kRandomLowRow,  // the bits of a Stream
    kRandomHighRow,
    kNowRow,
    kDeviatedRow,
    kGoesOnRow,   // 0 when nothing could fire within the limit on time
    kEndlessRow,  // infinite: the input of a transition that has none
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
    double weight = 1;
    double inverse = 1;
};

struct LaneTerm {
    LaneRow row = 0;
    double weight = 0;
};

/// When `fired` is set, `arc` also applies to its place without the `returned` tokens.
struct LaneInterruption {
    LaneRow fired = 0;
    double returned = 0;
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
    LaneRow first_input = kEndlessRow;  ///< Of weight 1, like the next three.
    LaneRow second_input = kEndlessRow;
    LaneRow loses = kDiscardRow;
    LaneRow gains = kDiscardRow;
    LaneRow fired = 0;
    double servers = 1;
    double strength = 0;  ///< The rate per tick, or the weight in a tie.
    LaneList<LaneArc> other_arcs;
    LaneList<LaneTerm> other_changes;

    // With a fixed wait:
    LaneRow first_clock = 0;  ///< Remaining times, ascending; infinite past the degree.
    std::uint32_t clocks = 0;
    bool is_outranked = false;    ///< In a tie, by the transition before it.
    bool is_simple = false;       ///< It has one clock and no `other_arcs`, and is not interrupted.
    bool restarts = false;        ///< After every uncontrollable firing.
    bool is_interrupted = false;  ///< It `restarts`, or has `interruptions`.
    double delay = 0;
    LaneList<LaneInterruption> interruptions;
};

/// Two bare exponential transitions that move a token to and fro, as a failure and its repair do. They leave
/// no `fired` rows.
struct LaneCycle {
    LaneRow up = 0;
    LaneRow down = 0;
    LaneRow failed = 0;  ///< For the running sums, like the next.
    LaneRow repaired = 0;
    double failure_rate = 0;
    double repair_rate = 0;
};

/// The sum of `terms` must stay from `least` to `most`.
struct LaneConstraint {
    LaneList<LaneTerm> terms;
    double least = 0;
    double most = 0;
};

struct LaneProgram {
    LaneList<LaneCycle> cycles;
    LaneList<LaneTransition> exponential;  ///< The others.
    LaneList<LaneTransition> clocked;      ///< By falling rank, so the moves come last.
    const LaneTransition* first_move = nullptr;
    LaneList<LaneTerm> goal;
    LaneList<LaneConstraint> constraints;
    bool has_goal_marking = false;
    bool goal_is_exact = false;
    double time_limit = 0;
    /// For usage, 0 otherwise: the rows of the places and the firings, each of which has a sum over the run
    /// `sums_offset` rows on. That of a place is weighted by time.
    LaneRow summed_places = 0;
    LaneRow summed_firings = 0;
    LaneRow sums_offset = 0;
};

/// All kernels compute the same bits.
struct LaneKernel {
    std::uint32_t lanes = 0;
    /// Fires once in every lane, again and again, until some of the `watched` lanes needs attention, and
    /// returns those. That is when its run may have ended, or a degree has outgrown its clocks. Each round
    /// lowers `steps`, which is positive, and 0 ends it too. `rows` is aligned to 64 bytes.
    std::uint32_t (*advance)(const LaneProgram& program, double* rows, std::uint32_t watched,
                             std::uint64_t& steps) = nullptr;
};

extern const LaneKernel scalar_kernel;
extern const LaneKernel portable_kernel;
/// These have no lanes where the build is not for x86-64.
extern const LaneKernel avx2_kernel;
extern const LaneKernel avx512_kernel;

}  // namespace tokenrace::core
