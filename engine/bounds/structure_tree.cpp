#include "engine/bounds/structure_tree.hpp"

#include <fmt/format.h>

#include <optional>
#include <set>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

using NodeKind = TreeNode::Kind;

TimeRange range_sum(TimeRange a, TimeRange b) {
    return {std::min(a.least + b.least, kNever), std::min(a.most + b.most, kNever)};
}

TimeRange range_max(TimeRange a, TimeRange b) {
    return {std::max(a.least, b.least), std::max(a.most, b.most)};
}

TimeRange range_times(TimeRange range, std::int64_t times) {
    return {capped(WideTime{range.least} * times), capped(WideTime{range.most} * times)};
}

TimeRange composed(NodeKind kind, TimeRange a, TimeRange b) {
    if (kind == NodeKind::choice) return {std::min(a.least, b.least), std::max(a.most, b.most)};
    return kind == NodeKind::sequence ? range_sum(a, b) : range_max(a, b);
}

/// The subnet as it shrinks. Each node of the tree that has no parent yet is one of its transitions.
class Reducer {
public:
    Reducer(const NetStructure& structure, std::span<const TransitionId> transitions,
            std::span<const PlaceId> places)
        : net_(&structure.net()), links_(places.size() + 2) {
        const auto inner = [&](TransitionId t, std::span<const Arc> arcs, std::size_t otherwise) {
            Indexes found;
            for (const auto& [p, weight] : arcs) {
                const auto at = std::ranges::lower_bound(places, p);
                if (at == places.end() || *at != p) continue;
                found.insert(at - places.begin());
                if (weight == 1 || !fault_.empty()) continue;
                fault_ = fmt::format("the arc between '{}' and '{}' has weight {}", net_->name(t),
                                     net_->place_name(p), weight);
            }
            return found.empty() ? Indexes{otherwise} : found;
        };
        for (const TransitionId t : transitions) {
            add({NodeKind::transition, t, 0, 0, {structure.delay(t), structure.delay(t)}},
                {inner(t, net_->inputs(t), places.size()), inner(t, net_->outputs(t), places.size() + 1)});
        }
    }

    Reduction reduce() {
        if (fault_.empty()) find_cycle();
        for (std::size_t before = 0; fault_.empty() && before != tree_.size();) {
            before = tree_.size();
            for_each_root([&](std::size_t node) { merge_sequence(node); });
            for_each_root([&](std::size_t node) { merge_branches(node); });
            throw_if_interrupted();
        }
        if (fault_.empty() && roots_.size() > 1) fault_ = tangle();
        return fault_.empty() ? Reduction{std::move(tree_), {}} : Reduction{{}, fault_};
    }

private:
    using Indexes = std::set<std::size_t>;
    /// The places before and after a node, or the nodes before and after a place.
    struct Sides {
        Indexes before, after;
        friend bool operator==(const Sides&, const Sides&) = default;
    };

    /// In ascending order, the nodes made on the way included.
    template <class Visit>
    void for_each_root(Visit visit) {
        for (auto next = roots_.begin(); next != roots_.end();) {
            const std::size_t node = *next;
            visit(node);
            next = roots_.upper_bound(node);
        }
    }

    void add(const TreeNode& node, Sides sides) {
        for (const std::size_t place : sides.before) links_[place].after.insert(tree_.size());
        for (const std::size_t place : sides.after) links_[place].before.insert(tree_.size());
        roots_.insert(tree_.size());
        tree_.push_back(node);
        sides_.push_back(std::move(sides));
    }

    /// Places that the new node does not keep are left without arcs.
    void merge(NodeKind kind, std::size_t first, std::size_t second, Sides sides) {
        for (const std::size_t node : {first, second}) {
            for (const std::size_t place : sides_[node].before) links_[place].after.erase(node);
            for (const std::size_t place : sides_[node].after) links_[place].before.erase(node);
            roots_.erase(node);
            sides_[node] = {};
        }
        add({kind, kNoTransition, first, second,
             composed(kind, tree_[first].duration, tree_[second].duration)},
            std::move(sides));
    }

    [[nodiscard]] bool is_sequence(std::size_t first, std::size_t second) const {
        return sides_[first].after == sides_[second].before &&
               std::ranges::all_of(sides_[first].after, [&](std::size_t place) {
                   return links_[place].before.size() == 1 && links_[place].after.size() == 1;
               });
    }

    void merge_sequence(std::size_t node) {
        const Indexes& earlier = links_[*sides_[node].before.begin()].before;
        const Indexes& later = links_[*sides_[node].after.begin()].after;
        const bool follows = !earlier.empty() && is_sequence(*earlier.begin(), node);
        const bool leads = !later.empty() && is_sequence(node, *later.begin());
        if (!follows && !leads) return;
        const bool backwards = follows && (!leads || *earlier.begin() < *later.begin());
        const std::size_t first = backwards ? *earlier.begin() : node;
        const std::size_t second = backwards ? node : *later.begin();
        merge(NodeKind::sequence, first, second, {sides_[first].before, sides_[second].after});
    }

    /// The forks and the joins around `node`, if it has one place on each side and both to itself.
    [[nodiscard]] std::optional<Sides> branch_ends(std::size_t node) const {
        if (sides_[node].before.size() != 1 || sides_[node].after.size() != 1) return std::nullopt;
        const Sides& entry = links_[*sides_[node].before.begin()];
        const Sides& exit = links_[*sides_[node].after.begin()];
        if (entry.after.size() != 1 || exit.before.size() != 1 || entry.before.empty()) return std::nullopt;
        return Sides{entry.before, exit.after};
    }

    void merge_branches(std::size_t node) {
        for (const std::size_t rival : links_[*sides_[node].before.begin()].after) {
            if (rival == node || sides_[rival] != sides_[node]) continue;
            merge(NodeKind::choice, std::min(node, rival), std::max(node, rival), sides_[node]);
            return;
        }
        const std::optional<Sides> ends = branch_ends(node);
        if (!ends) return;
        std::size_t partner = tree_.size();
        for (const std::size_t place : sides_[*ends->before.begin()].after) {
            const Indexes& takers = links_[place].after;
            if (takers.empty() || *takers.begin() == node || *takers.begin() > partner) continue;
            if (branch_ends(*takers.begin()) == ends) partner = *takers.begin();
        }
        if (partner == tree_.size()) return;
        for (const std::size_t fork : ends->before) sides_[fork].after.erase(*sides_[partner].before.begin());
        for (const std::size_t join : ends->after) sides_[join].before.erase(*sides_[partner].after.begin());
        merge(NodeKind::parallel, std::min(node, partner), std::max(node, partner), sides_[node]);
    }

    void find_cycle() {
        std::vector<std::size_t> waiting(tree_.size());  // arcs from nodes not yet passed
        std::vector<std::size_t> passed;
        for (const std::size_t node : roots_) {
            for (const std::size_t place : sides_[node].before) waiting[node] += links_[place].before.size();
            if (waiting[node] == 0) passed.push_back(node);
        }
        for (std::size_t next = 0; next < passed.size(); ++next) {
            for (const std::size_t place : sides_[passed[next]].after) {
                for (const std::size_t node : links_[place].after) {
                    if (--waiting[node] == 0) passed.push_back(node);
                }
            }
        }
        if (passed.size() == tree_.size()) return;
        // Walking backwards among the nodes that are left must come round.
        const auto is_left = [&](std::size_t node) { return waiting[node] > 0; };
        std::size_t node = *std::ranges::find_if(roots_, is_left);
        for (Indexes seen; seen.insert(node).second;) {
            for (const std::size_t place : sides_[node].before) {
                const auto earlier = std::ranges::find_if(links_[place].before, is_left);
                if (earlier == links_[place].before.end()) continue;
                node = *earlier;
                break;
            }
        }
        fault_ = fmt::format("'{}' is on a cycle", net_->name(tree_[node].transition));
    }

    [[nodiscard]] std::string tangle() const {
        std::string names;
        std::size_t shown = 0;
        for (std::size_t node : roots_) {
            if (++shown > 6) return fmt::format(kTangle, roots_.size(), names + ", ...");
            while (tree_[node].kind != NodeKind::transition) node = tree_[node].first;
            names += fmt::format("{}'{}'", shown > 1 ? ", " : "", net_->name(tree_[node].transition));
        }
        return fmt::format(kTangle, roots_.size(), names);
    }

    static constexpr const char* kTangle =
        "its branches do not nest: {} pieces are left, no two of which form a sequence, a choice or a "
        "parallelism (those that start with {})";

    const Net* net_;
    StructureTree tree_;
    std::vector<Sides> sides_;  // by node
    std::vector<Sides> links_;  // by place, then the way in and the way out
    Indexes roots_;
    std::string fault_;
};

}  // namespace

Reduction reduce_to_tree(const NetStructure& structure, std::span<const TransitionId> transitions,
                         std::span<const PlaceId> places) {
    return Reducer(structure, transitions, places).reduce();
}

std::vector<CountedNode> count_executions(const StructureTree& tree, std::span<const std::int64_t> counts) {
    std::vector<CountedNode> counted;
    for (const TreeNode& node : tree) {
        CountedNode made;
        if (node.kind == NodeKind::transition) {
            made.executions = counts[node.transition];
        } else if (node.kind == NodeKind::choice) {
            made.executions = counted[node.first].executions + counted[node.second].executions;
            made.partial = range_sum(counted[node.first].partial, counted[node.second].partial);
        } else {
            // Within one branch the spare executions and the partial one add up, under a parallelism too.
            made.executions = std::min(counted[node.first].executions, counted[node.second].executions);
            const auto spare = [&](std::size_t part) {
                return range_sum(range_times(tree[part].duration, counted[part].executions - made.executions),
                                 counted[part].partial);
            };
            made.partial = composed(node.kind, spare(node.first), spare(node.second));
        }
        made.total = range_sum(range_times(node.duration, made.executions), made.partial);
        counted.push_back(made);
    }
    return counted;
}

std::vector<Time> least_time_after(const StructureTree& tree) {
    std::vector<Time> after(tree.size());
    for (std::size_t index = tree.size(); index-- > 0 && tree[index].kind != NodeKind::transition;) {
        const TreeNode& node = tree[index];
        after[node.first] = after[node.second] = after[index];
        if (node.kind != NodeKind::sequence) continue;
        after[node.first] = std::min(kNever, after[index] + tree[node.second].duration.least);
    }
    return after;
}

}  // namespace tokenrace::core
