// How the continuous clocks of a plant become finitely many states.
#pragma once

#include "engine/policy/aged_state.hpp"

namespace tokenrace::core {

enum class GridKind : std::uint8_t {
    /// Every clock is at a grid point. That is compact, but makes ties that no run has.
    points,
    /// A state is a region (Alur and Dill, 1994): the cell of each clock, and the order in which the clocks
    /// come to their next grid points. Of two events, the one that is first in a run is first here.
    regions,
};

/// The coarsest grid on which every fixed delay lies, and which is no coarser than the mean of a drawn law.
/// Regions also resolve the exponential laws, and hold the ends of a bounded law where that is cheap.
[[nodiscard]] Time coarsest_step(const Net& net, GridKind kind);

/// The ends of the laws that have a least and a greatest length, such as `uniform`.
[[nodiscard]] std::vector<Time> ends_of_laws(const Net& net);

class TimeGrid {
public:
    /// The time until a running clock next comes to a grid point.
    struct Gap {
        Time length = 0;
        bool has_begun = false;  ///< No running clock is at a grid point now.
    };

    /// `step` must divide every fixed delay. `net` and `calendar` must outlive this.
    TimeGrid(const Net& net, const AgedCalendar& calendar, Time step, GridKind kind);

    [[nodiscard]] Time step() const { return step_; }
    [[nodiscard]] GridKind kind() const { return kind_; }
    /// Divides every time of a settled state.
    [[nodiscard]] Time quantum() const { return kind_ == GridKind::points ? step_ : 1; }

    /// Stops the ages that hardly any clock lives to see, and moves `state` to the centre of its region.
    void settle(AgedState& state) const;
    [[nodiscard]] Gap gap(const AgedState& state) const;
    /// As `AgedCalendar::hazard_over`, within one gap. On regions a bounded law is even within each cell, so
    /// that whatever can happen anywhere in a region can happen at its centre.
    [[nodiscard]] double hazard_over(const ClockAge& clock, double offset, double wait) const;

private:
    struct Support {
        Time least = 0;
        Time most = kNever;
    };

    /// Calls `visit(time, sign)` for each running clock: a remaining time with 1, and an age with -1.
    template <class State, class Visit>
    void for_each_running(State& state, Visit visit) const;
    [[nodiscard]] Time phase(Time time, Time sign) const { return (sign * time % step_ + step_) % step_; }
    [[nodiscard]] double survival(TransitionId t, Time age) const;

    const AgedCalendar* calendar_;
    Time step_;
    GridKind kind_;
    std::vector<Time> oldest_;       // by transition
    std::vector<Support> supports_;  // by transition
};

}  // namespace tokenrace::core
