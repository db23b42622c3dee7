#pragma once

#include "sim/net/net_run.hpp"

namespace tokenrace::core {

/// Notices a run that fires on and on with no time passing, and polls for interruption.
class StandstillWatch {
public:
    /// It speaks up before the run is cut off at `max_firings`.
    explicit StandstillWatch(std::uint64_t max_firings) : max_firings_(max_firings) {}

    /// Call it after each step. Throws TimelessTrap.
    void after_step(NetRun& run) {
        if (run.firings() % kFiringsBetweenLooks == 0) [[unlikely]]
            look(run);
    }
    void reset() { *this = StandstillWatch(max_firings_); }
    /// Whether the last two looks saw the same time.
    [[nodiscard]] bool is_suspicious() const { return last_firing_ > 0; }

private:
    static constexpr std::uint64_t kFiringsBetweenLooks = 1024;
    void look(NetRun& run);

    std::uint64_t max_firings_;
    Time instant_ = -1;
    std::uint64_t last_firing_ = 0;  // that the instant may have; 0 until it has been seen twice
};

}  // namespace tokenrace::core
