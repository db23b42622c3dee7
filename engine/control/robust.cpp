#include "engine/control/robust.hpp"

#include <fmt/format.h>

#include <optional>

#include "engine/bounds/state_equation.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// Past this many costs, the best choice of guards so far stands.
constexpr int kMostGuardCosts = 2000;

std::vector<PlaceId> guards_of(const Net& net, TransitionId t) {
    std::vector<PlaceId> guards;
    for (const auto arcs : {net.inputs(t), net.reads(t)}) {
        for (const Arc& arc : arcs) {
            if (net.initial_marking()[arc.place] < arc.weight) guards.push_back(arc.place);
        }
    }
    return guards;
}

std::vector<TransitionId> without_feeders(const Net& net, std::vector<TransitionId> moves, PlaceId guard) {
    std::erase_if(moves, [&](TransitionId t) {
        return std::ranges::any_of(net.changes(t),
                                   [&](const Arc& a) { return a.place == guard && a.weight > 0; });
    });
    return moves;
}

/// Branch and bound over the guards: leaving out more moves never lowers the cost.
class GuardSearch {
public:
    explicit GuardSearch(const Net& net) : net_(net) {}

    std::vector<TransitionId> best() {
        std::vector<TransitionId> moves(net_.moves().begin(), net_.moves().end());
        for (const TransitionId t : net_.uncontrollables()) {
            std::vector<PlaceId> guards = guards_of(net_, t);
            if (guards.size() == 1) {
                moves = without_feeders(net_, std::move(moves), guards[0]);
            } else {
                choices_.push_back(std::move(guards));
            }
        }
        std::vector<Branch> open{{0, 0, std::move(moves)}};
        while (!open.empty() && (!best_ || costs_taken_ < kMostGuardCosts)) {
            throw_if_interrupted();
            Branch branch = std::move(open.back());
            open.pop_back();
            if (best_ && branch.cost >= best_->cost) continue;
            if (branch.chosen == choices_.size()) {
                best_ = std::move(branch);
            } else {
                extend(branch, open);
            }
        }
        return best_->moves;
    }

private:
    struct Branch {
        std::size_t chosen;
        Time cost;
        std::vector<TransitionId> moves;
    };

    void extend(const Branch& branch, std::vector<Branch>& open) {
        std::vector<Branch> children;
        for (const PlaceId guard : choices_[branch.chosen]) {
            std::vector<TransitionId> moves = without_feeders(net_, branch.moves, guard);
            const Time cost = cost_of(moves);
            children.push_back({branch.chosen + 1, cost, std::move(moves)});
        }
        std::ranges::stable_sort(children, {}, &Branch::cost);
        open.insert(open.end(), children.rbegin(), children.rend());
    }

    Time cost_of(const std::vector<TransitionId>& moves) {
        if (net_.goal_kind() != Goal::Kind::exactly && net_.goal_kind() != Goal::Kind::at_least) return 0;
        ++costs_taken_;
        return delay_equation(net_, moves).minimum(net_.initial_marking()).value_or(kNever);
    }

    const Net& net_;
    std::vector<std::vector<PlaceId>> choices_;
    std::optional<Branch> best_;
    int costs_taken_ = 0;
};

}  // namespace

RobustSet robust_set(const Net& net) {
    for (const TransitionId t : net.uncontrollables()) {
        if (guards_of(net, t).empty()) return {{}, t};
    }
    return {GuardSearch(net).best()};
}

std::vector<TransitionId> strict_robust_set(const Net& net) {
    std::vector<bool> feeds_uncontrollable(net.place_count());
    for (const TransitionId t : net.uncontrollables()) {
        for (const auto arcs : {net.inputs(t), net.reads(t)}) {
            for (const Arc& arc : arcs) feeds_uncontrollable[arc.place] = true;
        }
    }
    std::vector<TransitionId> moves(net.moves().begin(), net.moves().end());
    std::erase_if(moves, [&](TransitionId t) {
        return std::ranges::any_of(net.outputs(t),
                                   [&](const Arc& arc) { return feeds_uncontrollable[arc.place]; });
    });
    return moves;
}

std::string missing_robust_set(const Net& net, const RobustSet& set) {
    return fmt::format(
        "there is no robust set: the uncontrollable transition '{}' has no guard, an input place that starts "
        "with too few tokens for it",
        net.name(set.unguarded));
}

Net robust_net(const Net& net) {
    const RobustSet set = robust_set(net);
    if (set.unguarded != kNoTransition) throw NoAnswer(missing_robust_set(net, set));
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.moves()) {
        if (!std::ranges::binary_search(set.moves, t)) roles[t] = Role::withheld;
    }
    return net.with_roles(std::move(roles));
}

}  // namespace tokenrace::core
