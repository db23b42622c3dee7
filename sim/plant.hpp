#pragma once

#include <optional>
#include <vector>

#include "engine/control/controller.hpp"
#include "sim/separate_luck.hpp"

namespace tokenrace::core {

/// A run in progress, one firing at a time. It knows nothing of goals. Copies share only the net.
class Plant {
public:
    Plant(const Net& net, Memory memory);

    /// From the next start on, draws other numbers from the same distribution, as SeparateLuck does.
    void separate_luck() { separate_.emplace(*net_); }

    /// Starts at time 0 from the initial marking.
    void start(Stream stream);
    /// Starts at time 0 from what a controller sees. Each running clock is drawn given its age.
    void start(const TimedState& state, std::span<const ClockAge> ages, Stream stream);

    /// Fires the enabled move `choice` when it is due, unless an uncontrollable transition comes first.
    /// kNoTransition as `choice` waits for one. Returns what fired, or kNoTransition when nothing can
    /// before the limit on time.
    TransitionId step(TransitionId choice);

    [[nodiscard]] const TimedState& state() const { return state_; }
    [[nodiscard]] Time now() const { return now_; }
    /// Rises at every step that chance had a say in.
    [[nodiscard]] std::uint64_t chances() const { return chances_; }
    /// Valid until the next call.
    [[nodiscard]] std::span<const ClockAge> ages();

private:
    struct DrawnClock {
        TransitionId transition;
        Time started;
        Time due;
    };

    [[nodiscard]] Stream& stream_of(TransitionId t) { return separate_ ? separate_->stream_of(t) : stream_; }
    void update_drawn_clocks();
    [[nodiscard]] TransitionId interrupt(Time& wait);
    [[nodiscard]] TransitionId draw_among_tied();
    [[nodiscard]] TransitionId draw_exponential(double hazard);
    [[nodiscard]] TransitionId take_due_clock(Time due);

    const Net* net_;
    Calendar calendar_;
    Stream stream_;
    TimedState initial_, state_, next_;
    Time now_ = 0;
    std::uint64_t chances_ = 0;
    HazardBudget budget_;
    std::optional<SeparateLuck> separate_;
    std::vector<TransitionId> drawn_, tied_;
    std::vector<DrawnClock> clocks_, next_clocks_;  // by transition, oldest first
    std::vector<ClockAge> ages_;
};

}  // namespace tokenrace::core
