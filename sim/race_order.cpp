#include "sim/race_order.hpp"

#include <cmath>

#include "sim/chance.hpp"

namespace tokenrace::core {

void RaceOrder::redraw(TransitionId t) {
    Draw& draw = draws_[t];
    draw.seed = draw.epoch == epoch_ ? derive_seed(draw.seed, 0) : derive_seed(seed_, t);
    draw.epoch = epoch_;
    const double uniform = static_cast<double>(draw.seed >> 11) * 0x1p-53;
    draw.left = -std::log(1 - uniform) / tie_weight(*net_, t);
}

TransitionId RaceOrder::settle_tie() {
    const auto priority = [&](TransitionId t) { return tie_rank(*net_, t); };
    const std::int64_t highest = priority(std::ranges::max(tied_, {}, priority));
    std::erase_if(tied_, [&](TransitionId t) { return priority(t) < highest; });
    for (const TransitionId t : tied_) {
        if (draws_[t].epoch != epoch_) redraw(t);
    }
    const TransitionId winner = std::ranges::min(tied_, {}, [&](TransitionId t) { return draws_[t].left; });
    const double spent = draws_[winner].left;
    for (const TransitionId t : tied_) draws_[t].left -= spent;
    redraw(winner);
    return winner;
}

}  // namespace tokenrace::core
