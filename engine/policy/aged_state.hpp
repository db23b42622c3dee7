// All that a controller can see of a plant: the timed state, and the age of each drawn clock.
#pragma once

#include "engine/control/controller.hpp"
#include "engine/search/packing.hpp"

namespace tokenrace::core {

struct AgedState {
    TimedState timed;
    std::vector<ClockAge> ages;  ///< By transition, oldest first; one for each unit of degree.
};

/// Whether a drawn clock of `net` can have an age other than 0.
[[nodiscard]] bool ages_matter(const Net& net);

/// `quantum` must divide every remaining time and every age.
[[nodiscard]] ByteView pack_aged(const AgedState& state, Time quantum, Packer& packer);
void unpack_aged(ByteView bytes, const Net& net, Time quantum, AgedState& state);

/// Lets `wait` pass with no firing.
void let_pass(Time wait, AgedState& state);

/// The calendar rule, with the two rules for drawn clocks. Each thread needs its own.
class AgedCalendar {
public:
    AgedCalendar(const Net& net, Memory memory);

    [[nodiscard]] AgedState start() const;

    /// As `Calendar::fire`. When `t` has drawn clocks, the one that ran out is its `rank`-th oldest.
    void fire(const AgedState& from, TransitionId t, Time wait, AgedState& to, std::size_t rank = 0);

    /// Whether `t` is drawn from a law with no spread, so that its clocks last `net.delay(t)`.
    [[nodiscard]] bool is_punctual(TransitionId t) const { return punctual_[t]; }
    /// Time until a punctual clock runs out; kNever when none is running.
    [[nodiscard]] Time next_punctual(const AgedState& state) const;
    /// -log P(a clock with spread lasts `wait` more ticks), for ages counted from its own plus `offset`.
    [[nodiscard]] double hazard_over(const ClockAge& clock, double offset, double wait) const;

private:
    const Net* net_;
    Calendar calendar_;
    std::vector<TransitionId> drawn_;
    std::vector<bool> punctual_;
};

}  // namespace tokenrace::core
