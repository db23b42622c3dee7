#include "engine/search/sequencing/tabu.hpp"

#include <array>

#include "engine/search/sequencing/machine_orders.hpp"

namespace tokenrace::core::sequencing {
namespace {

// A ban lasts for a least number of moves, plus a random number.
constexpr std::uint32_t kTenure = 4;
constexpr std::uint32_t kTenureSpread = 6;
constexpr std::uint32_t kModeTenure = 10;
constexpr int kBanBits = 14;
constexpr std::size_t kFarthestShift = 40;  // within a block

class TabuSearch {
public:
    TabuSearch(const Operations& operations, const Arrangement& start, SearchRng& rng)
        : operations_(&operations), orders_(operations, start), rng_(&rng), best_(orders_.arrangement()) {}

    std::uint64_t run(const TabuLimits& limits) {
        for (std::uint64_t improved_at = 0; moves_ - improved_at < limits.patience && moves_ < limits.work;) {
            if (best_.makespan <= limits.good_enough || (moves_ % 64 == 0 && limits.must_stop())) break;
            ++moves_;
            if (!make_best_move()) break;
            if (orders_.arrangement().makespan >= best_.makespan) continue;
            best_ = orders_.arrangement();
            improved_at = moves_;
        }
        return moves_;
    }

    Arrangement take_best() { return std::move(best_); }

private:
    struct Move {
        OperationId id = 0;
        std::uint32_t mode = 0;
        OperationId previous = 0;
        std::size_t from = 0, to = 0;  // in the path; equal when the mode changes
    };
    /// Keeps one of the least offers, each with the same chance.
    struct Choice {
        std::pair<Time, Time> cost{kNever, 0};
        std::uint32_t ties = 0;
        Move move;

        void offer(const Move& other, std::pair<Time, Time> other_cost, SearchRng& rng) {
            if (other_cost > cost) return;
            ties = other_cost < cost ? 1 : ties + 1;
            cost = other_cost;
            if (ties == 1 || rng.below(ties) == 0) move = other;
        }
    };

    /// Until which move `first` may not be put before `second` again. Pairs may share a slot.
    std::uint32_t& ban(OperationId first, OperationId second) {
        return bans_[((std::uint64_t{first} << 32 | second) * 0x9E3779B97F4A7C15) >> (64 - kBanBits)];
    }
    std::uint32_t& mode_ban(OperationId id, std::uint32_t mode) { return ban(id, ~mode); }
    std::uint32_t& shift_ban(const Move& move, std::size_t passed, bool undoing) {
        return (move.from < move.to) != undoing ? ban(path_[passed], move.id) : ban(move.id, path_[passed]);
    }

    void trace_critical_path() {
        const auto pick = [&](std::span<const OperationId> candidates, Time end, OperationId& chosen,
                              std::uint32_t& ties) {
            for (const OperationId id : candidates) {
                if (orders_.is_operation(id) && orders_[id].end == end &&
                    (++ties == 1 || rng_->below(ties) == 0))
                    chosen = id;
            }
        };
        path_.clear();
        OperationId id = 0;
        std::uint32_t ties = 0;
        pick(orders_.last_operations(), orders_.arrangement().makespan, id, ties);
        while (ties > 0) {
            path_.push_back(id);
            const MachineOrders::Node& node = orders_[id];
            ties = 0;
            pick(operations_->before[path_.back()], node.end - node.duration, id, ties);
            pick({&node.previous, 1}, node.end - node.duration, id, ties);
        }
        std::ranges::reverse(path_);
    }

    void offer(const Move& move, std::pair<Time, Time> cost, bool is_banned) {
        if (is_banned && cost.first >= best_.makespan) {
            banned_.offer(move, {0, 0}, *rng_);
        } else {
            allowed_.offer(move, cost, *rng_);
        }
    }

    void try_shift(std::size_t from, std::size_t to) {
        const OperationId id = path_[from];
        const bool forwards = from < to;
        const std::size_t low = std::min(from, to);
        const std::size_t count = std::max(from, to) - low + 1;
        if (count > kFarthestShift) return;
        if (!(forwards ? orders_.may_follow(id, path_[to]) : orders_.may_precede(id, path_[to]))) return;
        const Move move{id, orders_.arrangement().modes[id],
                        forwards ? path_[to] : orders_[path_[to]].previous, from, to};
        const auto shifted = [&](std::size_t k) {
            return low + k == to ? id : path_[forwards ? low + k + 1 : low + k - 1];
        };

        Time end = orders_[orders_[path_[low]].previous].end;
        for (std::size_t k = 0; k < count; ++k) {
            starts_[k] = std::max(end, orders_.job_head(shifted(k)));
            end = starts_[k] + orders_[shifted(k)].duration;
        }
        Time tail = orders_[orders_[path_[low + count - 1]].next].tail;
        Time longest = 0;
        for (std::size_t k = count; k-- > 0;) {
            tail = std::max(tail, orders_.job_tail(shifted(k))) + orders_[shifted(k)].duration;
            longest = std::max(longest, starts_[k] + tail);
        }
        if (longest > allowed_.cost.first) return;
        bool is_banned = false;
        for (std::size_t k = low; k < low + count; ++k)
            is_banned |= k != from && shift_ban(move, k, false) > moves_;
        offer(move, {longest, 0}, is_banned);
    }

    /// A change at the path's own start or end cannot shorten it.
    void try_block(std::size_t first, std::size_t last) {
        const bool at_front = first > 0 || orders_[path_[0]].end > orders_[path_[0]].duration;
        const bool at_back = last + 1 < path_.size();
        for (std::size_t k = first + 1; k <= last && at_front; ++k) {
            try_shift(k, first);
            if (k > first + 1) try_shift(first, k);
        }
        for (std::size_t k = first + (at_front ? 1 : 0); k < last && at_back; ++k) {
            try_shift(k, last);
            if (k + 1 < last) try_shift(last, k);
        }
    }

    void try_other_modes(OperationId id) {
        const auto modes = operations_->modes[id];
        const std::uint32_t current = orders_.arrangement().modes[id];
        const Time head = orders_.job_head(id);
        const Time tail = orders_.job_tail(id);
        for (std::uint32_t mode = 0; mode < modes.size(); ++mode) {
            const Time duration = modes[mode].duration;
            if (mode == current || head + duration + tail > allowed_.cost.first) continue;
            if (modes[mode].machine == modes[current].machine) {
                offer({id, mode, orders_[id].previous},
                      {orders_.arrangement().makespan + duration - modes[current].duration, 0},
                      mode_ban(id, mode) > moves_);
                continue;
            }
            Time least = kNever;
            OperationId chosen = 0;
            for (OperationId previous = orders_.head_of(modes[mode].machine);;) {
                const OperationId next = orders_[previous].next;
                const Time through =
                    std::max(head, orders_[previous].end) + duration + std::max(tail, orders_[next].tail);
                if (through < least && orders_.may_follow(id, previous) && orders_.may_precede(id, next)) {
                    least = through;
                    chosen = previous;
                }
                if (!orders_.is_operation(next) || (orders_[next].tail <= tail && least < kNever)) break;
                previous = next;
            }
            if (least == kNever) continue;
            offer({id, mode, chosen}, {least, duration - modes[current].duration},
                  mode_ban(id, mode) > moves_);
        }
    }

    bool make_best_move() {
        trace_critical_path();
        allowed_ = banned_ = {};
        for (std::size_t first = 0, last = 0; first < path_.size(); first = ++last) {
            while (last + 1 < path_.size() && orders_[path_[last]].next == path_[last + 1] &&
                   orders_.may_follow(path_[last], path_[last + 1])) {
                ++last;
            }
            if (last > first) try_block(first, last);
        }
        for (const OperationId id : path_) {
            if (operations_->modes[id].size() > 1) try_other_modes(id);
        }
        if (allowed_.ties + banned_.ties == 0) return false;

        const Move move = allowed_.ties > 0 ? allowed_.move : banned_.move;
        const auto now = static_cast<std::uint32_t>(moves_);
        if (move.from == move.to) {
            mode_ban(move.id, orders_.arrangement().modes[move.id]) =
                now + kModeTenure + rng_->below(kModeTenure);
        }
        const std::uint32_t until = now + kTenure + rng_->below(kTenureSpread);
        for (std::size_t k = std::min(move.from, move.to); k <= std::max(move.from, move.to); ++k) {
            if (k != move.from) shift_ban(move, k, true) = until;
        }
        orders_.move(move.id, move.mode, move.previous);
        return true;
    }

    const Operations* operations_;
    MachineOrders orders_;
    SearchRng* rng_;
    Arrangement best_;
    std::uint64_t moves_ = 0;
    std::vector<std::uint32_t> bans_ = std::vector<std::uint32_t>(std::size_t{1} << kBanBits);
    std::vector<OperationId> path_;
    std::array<Time, kFarthestShift> starts_{};
    Choice allowed_, banned_;
};

}  // namespace

std::uint64_t tabu_search(const Operations& operations, Arrangement& arrangement, const TabuLimits& limits,
                          SearchRng& rng) {
    TabuSearch search(operations, arrangement, rng);
    const std::uint64_t moves = search.run(limits);
    arrangement = search.take_best();
    return moves;
}

}  // namespace tokenrace::core::sequencing
