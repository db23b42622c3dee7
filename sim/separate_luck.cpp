#include "sim/separate_luck.hpp"

namespace tokenrace::core {

SeparateLuck::SeparateLuck(const Net& net) : net_(&net), luck_(net.transition_count()) {}

void SeparateLuck::start(MarkingView marking, std::uint64_t seed) {
    running_.clear();
    for (const TransitionId t : net_->uncontrollables()) {
        Luck& luck = luck_[t] = {Stream(seed, t)};
        if (net_->rate(t) == 0) continue;
        luck.left = unit_exponential(luck.stream) / net_->rate(t);
        set_degree(t, net_->degree(t, marking));
    }
}

void SeparateLuck::follow(TransitionId fired, MarkingView marking) {
    for (const TransitionId t : net_->affected(fired)) {
        if (net_->rate(t) > 0) set_degree(t, net_->degree(t, marking));
    }
}

void SeparateLuck::set_degree(TransitionId t, Tokens degree) {
    Luck& luck = luck_[t];
    if (degree == luck.degree) return;
    if (luck.degree == 0) running_.push_back(t);
    if (degree == 0) std::erase(running_, t);
    luck.left *= static_cast<double>(std::max(luck.degree, 1)) / std::max(degree, 1);
    luck.degree = degree;
}

TransitionId SeparateLuck::interrupt(Time& wait) {
    if (wait == 0) return kNoTransition;
    TransitionId first = kNoTransition;
    auto soonest = static_cast<double>(wait);
    for (const TransitionId t : running_) {
        first = luck_[t].left < soonest ? t : first;
        soonest = std::min(soonest, luck_[t].left);
    }
    for (const TransitionId t : running_) luck_[t].left -= soonest;
    if (first == kNoTransition) return first;
    wait = std::min(static_cast<Time>(soonest), wait - 1);
    Luck& luck = luck_[first];
    luck.left = unit_exponential(luck.stream) / (net_->rate(first) * luck.degree);
    return first;
}

}  // namespace tokenrace::core
