#include "engine/scheduling/elite.hpp"

#include <cmath>

#include "engine/scheduling/decoder.hpp"

namespace tokenrace::core::scheduling {
namespace {

/// Two plans are alike when a step's ranks in them differ by less than this share of the steps, on average.
constexpr double kAlike = 0.03;
constexpr double kChanceOfMeanRanks = 0.5;
/// As a share of the steps.
constexpr double kRandomShift = 0.6;

std::vector<double> ranks_in(const Sequence& sequence) {
    std::vector<double> ranks(sequence.order.size());
    for (std::size_t at = 0; at < ranks.size(); ++at) ranks[sequence.order[at]] = static_cast<double>(at);
    return ranks;
}

}  // namespace

void Elite::offer(const Candidate& candidate) {
    if (!candidate.score.is_plan()) return;
    ++offered_;
    Member member{candidate};
    const std::unique_ptr<Decoder> decoder = Decoder::make(*work_, Scorer(*work_));
    sort_by_start(*work_, *decoder, member.plan.sequence, decoder->load(member.plan.sequence));
    member.ranks = ranks_in(member.plan.sequence);
    const auto steps = static_cast<double>(work_->size());
    const auto resembles = [&](const Member& other) {
        double distance = 0;
        for (StepId id = 0; id < work_->size(); ++id) {
            distance += std::abs(member.ranks[id] - other.ranks[id]);
            if (candidate.sequence.ways[id] != other.plan.sequence.ways[id]) distance += steps / 10;
        }
        return distance <= kAlike * steps * steps;
    };
    for (const Member& other : members_) {
        if (!candidate.score.beats(other.plan.score) && resembles(other)) return;
    }
    std::erase_if(members_, resembles);
    const auto worse = std::ranges::find_if(
        members_, [&](const Member& other) { return candidate.score.beats(other.plan.score); });
    members_.insert(worse, std::move(member));
    if (members_.size() > capacity_) members_.pop_back();
}

Sequence Elite::in_order_of(Sequence sequence, std::vector<double> ranks) const {
    sequence.order = work_->under_way;
    for (StepId id = 0; id < work_->size(); ++id) {
        for (const StepId earlier : work_->before[id]) ranks[id] = std::max(ranks[id], ranks[earlier]);
        if (!work_->steps[id].is_under_way) sequence.order.push_back(id);
    }
    std::ranges::stable_sort(sequence.order.begin() + std::ssize(work_->under_way), sequence.order.end(), {},
                             [&](StepId id) { return ranks[id]; });
    return sequence;
}

Sequence Elite::propose(const Sequence& fallback, MoveRng& rng) const {
    if (offered_ < capacity_ || members_.size() < 2) {
        std::vector<double> ranks = ranks_in(fallback);
        for (const Execution& execution : work_->executions) {
            const double shift = kRandomShift * work_->size() * rng.wobble();
            for (StepId id = execution.first; id < execution.last; ++id) ranks[id] += shift;
        }
        return in_order_of(fallback, std::move(ranks));
    }
    const std::size_t first = rng.below(members_.size());
    const Member& one = members_[first];
    const Member& other = members_[(first + 1 + rng.below(members_.size() - 1)) % members_.size()];
    Sequence made = one.plan.sequence;
    std::vector<double> ranks = one.ranks;
    const bool takes_means = rng.chance(kChanceOfMeanRanks);
    std::size_t branching = 0;
    for (const Execution& execution : work_->executions) {
        const bool is_other = rng.chance(0.5);
        const double share = takes_means ? 0.5 : is_other ? 1 : 0;
        for (StepId id = execution.first; id < execution.last; ++id) {
            ranks[id] += share * (other.ranks[id] - ranks[id]);
            if (is_other) made.ways[id] = other.plan.sequence.ways[id];
        }
        for (; branching < made.options.size() && work_->branchings[branching].bounds[0] < execution.last;
             ++branching) {
            if (is_other) made.options[branching] = other.plan.sequence.options[branching];
        }
    }
    return in_order_of(std::move(made), std::move(ranks));
}

}  // namespace tokenrace::core::scheduling
