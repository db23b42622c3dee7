// The members of TokenGame that let an idle machine's failures and repairs fall behind, and catch up in a
// tight loop. Their luck is their own, so they come out the same whenever they are drawn.
#include <utility>

#include "engine/support/interrupt.hpp"
#include "sim/net/token_game.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kCycleFiringsInPoll = 1 << 20;

}  // namespace

bool TokenGame::may_rest(const RunNet::Cycle& cycle) const {
    return state_.marking[cycle.down] == 0 && state_.marking[cycle.up] > 0 &&
           std::ranges::all_of(net_->net().watchers(cycle.up),
                               [&](TransitionId t) { return t == cycle.fail || degrees_[t] == 0; });
}

void TokenGame::start_resting(std::uint64_t seed, std::uint64_t most_firings) {
    assert(races_ && memory_ == Memory::keep);
    reset(net_->net().initial_marking(), 0, seed);
    for (const TransitionId t : net_->first_enabled()) {
        if (!(*net_)[t].is_in_cycle) refresh(t);
    }
    rests_.assign(net_->cycles().size(), kAwake);
    most_rested_firings_ = most_firings;
    for (std::size_t c = 0; c < rests_.size(); ++c) {
        const RunNet::Cycle& cycle = net_->cycles()[c];
        if (may_rest(cycle)) {
            degrees_[cycle.fail] = net_->degree(cycle.fail, state_.marking);
            rests_[c] = sampler_.set_hazard(cycle.fail, (*net_)[cycle.fail].rate * degrees_[cycle.fail], 0);
            ++resting_;
        } else {
            refresh(cycle.fail);
            refresh(cycle.repair);
        }
    }
    clocks_.settle();
}

void TokenGame::rest_after(TransitionId t) {
    const std::uint32_t c = net_->cycles_of(t).front();
    const RunNet::Cycle& cycle = net_->cycles()[c];
    if (!may_rest(cycle)) return;
    rests_[c] = hazards_.due_of(hazard_slots_[cycle.fail]);
    hazards_.erase(hazard_slots_[cycle.fail]);
    ++resting_;
}

void TokenGame::wake(std::uint32_t c) {
    --resting_;
    const RunNet::Cycle cycle = net_->cycles()[c];
    const Tokens machines = state_.marking[cycle.up];
    Time fails = std::exchange(rests_[c], kAwake);
    Time returns = kNever;
    Tokens down = 0;
    const auto follow = [&](TransitionId t, Tokens tokens, Time at, Time& due) {
        const Tokens degree = std::min(tokens, (*net_)[t].servers);
        if (std::exchange(degrees_[t], degree) != degree)
            due = sampler_.set_hazard(t, (*net_)[t].rate * degree, at);
    };
    while (std::min(fails, returns) < now_ && rested_firings_ < most_rested_firings_) {
        throw_if_interrupted();
        if (machines == 1 && down == 0) {
            const std::uint64_t most = std::min(kCycleFiringsInPoll, most_rested_firings_ - rested_firings_);
            rested_firings_ += sampler_.skip_cycles(cycle, fails, now_, most);
            if (fails >= now_) break;
        }
        ++rested_firings_;
        const bool has_failed = fails < returns;
        const TransitionId fired = has_failed ? cycle.fail : cycle.repair;
        const Time at = std::exchange(has_failed ? fails : returns, kNever);
        sampler_.spend(fired);
        degrees_[fired] = 0;
        down += has_failed ? 1 : -1;
        follow(cycle.fail, machines - down, at, fails);
        follow(cycle.repair, down, at, returns);
    }
    state_.marking[cycle.up] -= down;
    state_.marking[cycle.down] = down;
    for (const auto& [t, due] : {std::pair(cycle.fail, fails), std::pair(cycle.repair, returns)}) {
        if (degrees_[t] > 0) hazard_slots_[t] = hazards_.insert(std::max(due, now_), t);
    }
}

std::uint64_t TokenGame::end_resting() {
    for (std::uint32_t c = 0; c < rests_.size(); ++c) {
        if (rests_[c] != kAwake) wake(c);
    }
    rests_.clear();
    return rested_firings_;
}

}  // namespace tokenrace::core
