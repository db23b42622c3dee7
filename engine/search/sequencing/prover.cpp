#include "engine/search/sequencing/prover.hpp"

#include <bit>
#include <numeric>
#include <utility>

namespace tokenrace::core::sequencing {
namespace {

constexpr std::uint64_t kFirstRestart = 100;

}  // namespace

Time Prover::bound_without_search(Time low, Time high, const std::function<bool()>& must_stop) {
    const Time quantum = operations_->quantum;
    horizon_ = -1;
    while (low < high && !must_stop()) {
        const Time middle = low + (high - low) / quantum / 2 * quantum;
        if (windows_.reset(middle)) {
            high = middle;
        } else {
            low = middle + quantum;
        }
    }
    return low;
}

std::optional<Prover::Decision> Prover::next_decision(const Arrangement& guide) {
    std::optional<Decision> chosen;
    double least_room = 1;  // over `most_blame`
    double most_blame = 0;
    const auto is_tighter = [&](double room, double blame) {
        if (room * most_blame >= least_room * blame) return false;
        least_room = room;
        most_blame = blame;
        return true;
    };
    const auto room_of = [&](OperationId id) {
        return static_cast<double>(windows_[id].slack() + operations_->quantum);
    };
    for (OperationId id = 0; id < operations_->size(); ++id) {
        const std::uint64_t modes = windows_[id].modes;
        if (windows_[id].has_one_mode() || !is_tighter(room_of(id), windows_.blame(id))) continue;
        const std::uint64_t guided = std::uint64_t{1} << guide.modes[id];
        chosen = {id, id, (modes & guided) != 0 ? guided : modes & ~(modes - 1), {}};
    }
    for (const std::vector<TimeWindows::Member>& members : windows_.members()) {
        settled_.clear();
        for (const TimeWindows::Member& member : members) {
            if (!windows_.is_settled_on(member)) continue;
            const OperationId id = member.id;
            scanned_ += settled_.size();
            for (const OperationId other : settled_) {
                if (windows_.are_ordered(id, other)) continue;
                if (!is_tighter(room_of(id) + room_of(other), windows_.blame(id) + windows_.blame(other)))
                    continue;
                chosen = guide_ranks_[id] < guide_ranks_[other] ? Decision{id, other, 0, {}}
                                                                : Decision{other, id, 0, {}};
            }
            settled_.push_back(id);
        }
    }
    return chosen;
}

bool Prover::apply(const Decision& decision, bool negated) {
    if (decision.first == decision.second)
        return windows_.keep_modes(decision.first, negated ? ~decision.modes : decision.modes);
    return negated ? windows_.order(decision.second, decision.first)
                   : windows_.order(decision.first, decision.second);
}

Arrangement Prover::arrangement() const {
    Arrangement made{std::vector<OperationId>(operations_->size()), {}, 0};
    std::iota(made.order.begin(), made.order.end(), 0);
    for (const OperationId id : made.order) made.modes.push_back(std::countr_zero(windows_[id].modes));
    std::ranges::stable_sort(made.order, {}, [&](OperationId id) {
        return std::pair(windows_[id].earliest, windows_[id].duration > 0);
    });
    const std::vector<Time> starts = start_times(*operations_, made);
    for (const OperationId id : made.order)
        made.makespan = std::max(made.makespan, starts[id] + windows_[id].duration);
    return made;
}

Prover::Outcome Prover::advance(Time horizon, const Arrangement& guide, std::uint64_t work,
                                const std::function<bool()>& must_stop) {
    guide_ranks_.resize(guide.order.size());
    for (std::uint32_t rank = 0; rank < guide.order.size(); ++rank) guide_ranks_[guide.order[rank]] = rank;
    const auto restart = [&](std::uint64_t interval) {
        decisions_.clear();
        is_consistent_ = windows_.reset(horizon);
        failures_ = 0;
        restart_at_ = interval;
    };
    // One unit of work takes about as long as a move of tabu search.
    const std::uint64_t steps_per_work = 200 + 3 * std::uint64_t{operations_->size()};
    const std::uint64_t steps_before = windows_.steps() + scanned_;
    if (std::exchange(horizon_, horizon) != horizon) restart(kFirstRestart);

    Outcome outcome;
    while (outcome.work < work && !must_stop()) {
        if (is_consistent_) {
            std::optional<Decision> decision = next_decision(guide);
            if (!decision) {
                outcome.arrangement = arrangement();
                break;
            }
            decision->mark = windows_.mark();
            decisions_.push_back(*decision);
            is_consistent_ = apply(*decision, false);
        } else if (decisions_.empty()) {
            outcome.is_refuted = true;
            break;
        } else if (++failures_ > restart_at_) {
            restart(2 * restart_at_);
        } else {
            const Decision decision = decisions_.back();
            decisions_.pop_back();
            windows_.take_back(decision.mark);
            is_consistent_ = apply(decision, true);
        }
        outcome.work = std::min(work, 1 + (windows_.steps() + scanned_ - steps_before) / steps_per_work);
    }
    return outcome;
}

}  // namespace tokenrace::core::sequencing
