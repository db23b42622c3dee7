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
    kFiringsToStopRow,
    kDeviatedRow,
    kStoppedRow,  // 1 when nothing could fire within the limit on time
    kFirstPlaceRow,
};

template <class Item>
struct LaneList {
    const Item* first = nullptr;
    const Item* last = nullptr;
};

/// A cap on a degree, from the tokens of a place.
struct LaneArc {
    enum class Kind : std::uint32_t { input, read, inhibitor };
    LaneRow place = 0;
    Kind kind = Kind::input;
    double weight = 1;
    double inverse = 1;
};

/// When `fired` is set, `arc` also applies to its place without the `returned` tokens.
struct LaneInterruption {
    LaneRow fired = 0;
    double returned = 0;
    LaneArc arc;
};

struct LaneTransition {
    LaneList<LaneRow> unit_inputs;
    LaneList<LaneArc> other_arcs;
    double servers = 1;
    double strength = 0;  ///< The rate per tick, or the weight in a tie.
    LaneRow fired = 0;

    // With a fixed wait:
    LaneRow first_clock = 0;  ///< Remaining times, ascending; infinite past the degree.
    std::uint32_t clocks = 0;
    bool is_uncontrollable = false;
    bool restarts = false;  ///< After every uncontrollable firing.
    double delay = 0;
    double rank = 0;
    LaneList<LaneInterruption> interruptions;
};

struct LaneTerm {
    LaneRow row = 0;
    double weight = 0;
};

/// `row` gains the sum of `terms`.
struct LaneUpdate {
    LaneRow row = 0;
    LaneList<LaneTerm> terms;
};

/// The sum of `terms` must stay from `least` to `most`.
struct LaneConstraint {
    LaneList<LaneTerm> terms;
    double least = 0;
    double most = 0;
};

struct LaneProgram {
    LaneList<LaneTransition> exponential, clocked;
    LaneList<LaneUpdate> updates;
    LaneList<LaneTerm> goal;
    LaneList<LaneConstraint> constraints;
    bool has_goal_marking = false;
    bool goal_is_exact = false;
    bool has_ranks = false;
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
    /// returns those. That is when its run may have ended, its count of firings to a stop is 0, or a degree
    /// has outgrown its clocks. `rows` is aligned to 64 bytes.
    std::uint32_t (*advance)(const LaneProgram& program, double* rows, std::uint32_t watched) = nullptr;
};

extern const LaneKernel scalar_kernel;
extern const LaneKernel portable_kernel;
/// These have no lanes where the build is not for x86-64.
extern const LaneKernel avx2_kernel;
extern const LaneKernel avx512_kernel;

}  // namespace tokenrace::core
