#pragma once

#include "sim/net/net_run.hpp"

namespace tokenrace::core {

/// Notices a run that fires on and on with no time passing, and polls for interruption.
class StandstillWatch {
public:
    /// Call it after each step. Throws TimelessTrap.
    void after_step(NetRun& run) {
        if (run.firings() % kFiringsBetweenLooks == 0) [[unlikely]]
            look(run);
    }
    void reset() { instant_ = -1; }

private:
    static constexpr std::uint64_t kFiringsBetweenLooks = 1024;
    void look(NetRun& run);

    Time instant_ = -1;
    std::uint64_t last_firing_ = 0;  // that the instant may have; 0 until it has been seen twice
};

}  // namespace tokenrace::core
