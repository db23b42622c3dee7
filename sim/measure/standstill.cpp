#include "sim/measure/standstill.hpp"

#include <numeric>
#include <set>

#include "engine/net/quantities.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {

// One instant may move every token several times, and go round a loop that it rarely leaves.
void StandstillWatch::look(NetRun& run) {
    constexpr std::uint64_t kSpareFirings = 500'000;
    constexpr std::uint64_t kFiringsForEachToken = 8;
    constexpr std::uint64_t kLeastStillFirings = 10'000;
    throw_if_interrupted();
    if (std::exchange(instant_, run.now()) != run.now()) {
        last_firing_ = 0;
        return;
    }
    const Marking& marking = run.marking();
    if (last_firing_ == 0) {
        const auto tokens = std::accumulate(marking.begin(), marking.end(), std::uint64_t{0});
        last_firing_ = run.firings() + kSpareFirings + kFiringsForEachToken * tokens;
        if (max_firings_ > 2 * run.firings() + kLeastStillFirings)
            last_firing_ = std::min(last_firing_, max_firings_ - 3 * kFiringsBetweenLooks);
    }
    if (run.firings() < last_firing_) return;
    const Marking trapped = marking;
    std::set<TransitionId> firing;
    for (std::uint64_t i = 0; i < kFiringsBetweenLooks && run.step(instant_); ++i) firing.insert(run.last());
    throw TimelessTrap(run.net(), {firing.begin(), firing.end()}, trapped);
}

}  // namespace tokenrace::core
