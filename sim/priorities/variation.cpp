#include "sim/priorities/variation.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostHoldsOfMove = 4;
constexpr std::size_t kMostRangesInHold = 3;

class Variation {
public:
    Variation(const Net& net, const SeenChoice& seen, Stream& stream, PriorityPolicy& policy)
        : net_(net), seen_(seen), stream_(stream), policy_(policy) {}

    void make() {
        const double kind = stream_.uniform();
        if (kind < 0.35 && !seen_.rivals.empty()) return favour(one_of(seen_.rivals));
        if (kind < 0.45) return shift_priority();
        if (kind < 0.7 && change_some_hold()) return;
        add_hold();
    }

private:
    bool coin() { return stream_.uniform() < 0.5; }
    std::ptrdiff_t below(std::size_t count) { return static_cast<std::ptrdiff_t>(stream_() % count); }
    template <class Items>
    typename Items::value_type one_of(const Items& items) {
        return items[below(items.size())];
    }
    PriorityPolicy::iterator rule_of(TransitionId t) {
        return std::ranges::find(policy_, t, &MoveRule::move);
    }

    /// Puts either of the two beside the other, with `rival` ahead.
    void favour(TransitionId rival) {
        const auto own = rule_of(seen_.move);
        const auto other = rule_of(rival);
        own->yields = other < own || coin();
        if (other < own) {
            other->holds.clear();
        } else {
            std::rotate(own, coin() ? other : own + 1, other + 1);
        }
    }

    void shift_priority() {
        const auto own = rule_of(seen_.move);
        const auto to = policy_.begin() + below(policy_.size());
        if (coin()) {
            own->yields = !own->yields;
        } else if (to < own) {
            std::rotate(to, own, own + 1);
        } else {
            std::rotate(own, own + 1, to + 1);
        }
    }

    /// The end of a short random walk along the arcs, or now and then any place.
    PlaceId place_near(TransitionId t) {
        auto place = static_cast<PlaceId>(below(net_.place_count()));
        if (stream_.uniform() < 0.15) return place;
        for (bool goes_on = true; goes_on; goes_on = stream_.uniform() < 0.6) {
            const std::span<const Arc> arcs = coin() ? net_.inputs(t) : net_.outputs(t);
            if (!arcs.empty()) place = one_of(arcs).place;
            if (!net_.watchers(place).empty()) t = one_of(net_.watchers(place));
        }
        return place;
    }

    /// One that holds at the marking seen.
    TokenRange range_near(TransitionId t) {
        const PlaceId place = place_near(t);
        const Tokens tokens = seen_.marking[place];
        return tokens == 0 || coin() ? TokenRange{place, 0, tokens} : TokenRange{place, tokens, kMaxTokens};
    }

    void add_hold() {
        std::vector<MoveHold>& holds = rule_of(seen_.move)->holds;
        if (holds.size() == kMostHoldsOfMove) holds.erase(holds.begin() + below(holds.size()));
        if (stream_.uniform() < 0.15) return holds.assign(1, {});
        MoveHold& hold = holds.emplace_back(1, range_near(seen_.move));
        if (stream_.uniform() < 0.3) hold.push_back(range_near(seen_.move));
    }

    /// False when the policy has none.
    bool change_some_hold() {
        std::vector<TransitionId> held;
        for (const MoveRule& rule : policy_) {
            if (!rule.holds.empty()) held.push_back(rule.move);
        }
        if (held.empty()) return false;
        MoveRule& rule = *rule_of(one_of(held));
        const auto hold = rule.holds.begin() + below(rule.holds.size());
        const double kind = stream_.uniform();
        if (kind < 0.25) {
            rule.holds.erase(hold);
        } else if (hold->empty() || (kind < 0.5 && hold->size() < kMostRangesInHold)) {
            hold->push_back(range_near(rule.move));
        } else if (const auto range = hold->begin() + below(hold->size()); kind < 0.6) {
            hold->erase(range);
        } else {
            Tokens& bound = range->most == kMaxTokens ? range->least : range->most;
            const std::int64_t step = 1 + below(1 + bound / 3);
            bound = static_cast<Tokens>(
                std::clamp<std::int64_t>(bound + (coin() ? step : -step), 0, kMaxTokens - 1));
        }
        return true;
    }

    const Net& net_;
    const SeenChoice& seen_;
    Stream& stream_;
    PriorityPolicy& policy_;
};

}  // namespace

void vary_policy(const Net& net, const SeenChoice& seen, Stream& stream, PriorityPolicy& policy) {
    Variation(net, seen, stream, policy).make();
}

std::size_t complexity_of(const PriorityPolicy& policy) {
    std::size_t count = 0;
    for (const MoveRule& rule : policy) {
        count += rule.yields ? 1 : 0;
        for (const MoveHold& hold : rule.holds) count += 1 + hold.size();
    }
    return count;
}

}  // namespace tokenrace::core
