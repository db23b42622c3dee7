#include "sim/chance.hpp"

#include <fmt/format.h>

#include <boost/random/exponential_distribution.hpp>

#include "sim/laws.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostDrawnClocks = 10'000'000;

}  // namespace

double unit_exponential(Stream& stream) {
    return boost::random::exponential_distribution<double>()(stream);
}

Time draw_ticks(const Net& net, TransitionId t, Stream& stream) {
    const Timing& timing = net.model().transitions[t].timing;
    return timing.law == Law::constant ? net.delay(t) : net.scale().ticks(draw_wait(timing, stream));
}

void check_drawn_clocks(const Net& net, TransitionId t, std::size_t clocks) {
    if (clocks <= kMostDrawnClocks) return;
    throw NoAnswer(
        fmt::format("transition '{}' takes a run past the limit of {} running clocks; give it 'servers'",
                    net.name(t), kMostDrawnClocks));
}

}  // namespace tokenrace::core
