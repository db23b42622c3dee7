#include "engine/search/marking_graph.hpp"

#include "engine/net/marking_expressions.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// The search for a pump may compare this many ancestors, and one more for every second marking.
constexpr std::uint64_t kFreeComparisons = 200'000;

bool adds_tokens(const Net& net, TransitionId t) {
    std::int64_t gain = 0;
    for (const Arc& change : net.changes(t)) gain += change.weight;
    return gain > 0;
}

std::optional<PlaceId> most_grown(MarkingView before, MarkingView after) {
    std::optional<PlaceId> most;
    for (PlaceId p = 0; p < before.size(); ++p) {
        if (after[p] - before[p] > (most ? after[*most] - before[*most] : 0)) most = p;
    }
    return most;
}

/// Sets `marking` to the one from which `t` leads to it, if there is one.
bool take_back(const Net& net, TransitionId t, Marking& marking) {
    for (const Arc& change : net.changes(t)) {
        const std::int64_t before = std::int64_t{marking[change.place]} - change.weight;
        if (before < 0 || before > std::numeric_limits<Tokens>::max()) return false;
    }
    net.unfire(t, marking);
    if (net.enabled(t, marking)) return true;
    net.fire(t, marking);
    return false;
}

/// Whether `t` may act otherwise, or not at all, once the places that grew from `before` to `after` grow on.
bool notices_growth(const Net& net, TransitionId t, MarkingView before, MarkingView after) {
    const auto grows = [&](PlaceId p) { return after[p] > before[p]; };
    const TransitionExpressions* own = net.expressions(t);
    return std::ranges::any_of(net.inhibitors(t), grows, &Arc::place) ||
           (own != nullptr && (own->moves_tokens() || std::ranges::any_of(own->places_read(), grows)));
}

}  // namespace

MarkingGraph::MarkingGraph(const Net& net, std::span<const TransitionId> transitions, std::size_t max_states)
    : net_(&net), transitions_(transitions.begin(), transitions.end()) {
    explore(max_states);
}

void MarkingGraph::explore(std::size_t max_states) {
    const Net& net = *net_;
    Packer packer;
    Marking marking;
    store_.insert(packer.marking(net.initial_marking()).bytes());
    parents_.push_back(kNoState);
    for (StateId id = 0; id < store_.size(); ++id) {
        throw_if_interrupted();
        load(id, marking);
        const std::uint64_t edges_before = edges_;
        for (const TransitionId t : transitions_) {
            if (!net.enabled(t, marking)) continue;
            ++edges_;
            net.fire(t, marking);
            if (store_.insert(packer.clear().marking(marking).bytes()).is_new) {
                parents_.push_back(id);
                if (adds_tokens(net, t)) look_for_pump(store_.size() - 1, marking);
                if (extent_ == Extent::complete && store_.exceeds(max_states)) {
                    extent_ = Extent::past_limit;
                    growing_ = most_grown(net.initial_marking(), marking);
                }
                if (extent_ != Extent::complete) return;
            }
            net.has_variable_changes() ? load(id, marking) : net.unfire(t, marking);
        }
        if (edges_ > edges_before) continue;
        ++deadlocks_;
        const bool is_wanted = net.goal_kind() != Goal::Kind::deadlock && net.is_goal(marking);
        if (first_deadlock_ == kNoState && !is_wanted) first_deadlock_ = id;
    }
}

// Firings that lead to a larger marking can be repeated for ever (Karp and Miller, 1969), unless a place
// that they add to inhibits one of them or is read by its expressions.
void MarkingGraph::look_for_pump(StateId id, MarkingView marking) {
    if (ancestors_compared_ > kFreeComparisons + store_.size() / 2) return;
    Marking before;
    for (StateId ancestor = parents_[id]; ancestor != kNoState; ancestor = parents_[ancestor]) {
        ++ancestors_compared_;
        load(ancestor, before);
        if (!std::ranges::equal(marking, before, std::greater_equal<>())) continue;
        std::vector<TransitionId> firings = path(ancestor, id);
        ancestors_compared_ += firings.size();
        const auto may_change = [&](TransitionId t) { return notices_growth(*net_, t, before, marking); };
        if (std::ranges::any_of(firings, may_change)) continue;
        extent_ = Extent::unbounded;
        growing_ = most_grown(before, marking);
        pump_ = std::move(firings);
        return;
    }
}

std::vector<TransitionId> MarkingGraph::path(StateId ancestor, StateId id) const {
    std::vector<TransitionId> firings;
    Marking before;
    Marking after;
    Marking reached;
    for (; id != ancestor; id = parents_[id]) {
        load(parents_[id], before);
        load(id, after);
        firings.push_back(*std::ranges::find_if(transitions_, [&](TransitionId t) {
            if (!net_->enabled(t, before)) return false;
            reached = before;
            net_->fire(t, reached);
            return reached == after;
        }));
    }
    std::ranges::reverse(firings);
    return firings;
}

std::optional<std::vector<TransitionId>> MarkingGraph::way_into_deadlock() const {
    if (first_deadlock_ == kNoState) return std::nullopt;
    return path(0, first_deadlock_);
}

std::vector<MarkingGraph::Edge> MarkingGraph::moves_by_target() const {
    std::vector<Edge> edges;
    Packer packer;
    Marking before;
    Marking after;
    for (StateId id = 0; id < store_.size(); ++id) {
        throw_if_interrupted();
        load(id, before);
        for (const TransitionId t : net_->moves()) {
            if (!net_->enabled(t, before)) continue;
            after = before;
            net_->fire(t, after);
            edges.push_back({id, store_.find(packer.clear().marking(after).bytes())});
        }
    }
    std::ranges::sort(edges, {}, &Edge::to);
    return edges;
}

MarkingGraph::Classes MarkingGraph::classify() const {
    const Net& net = *net_;
    Classes classes;
    std::vector<bool> is_legal(store_.size());
    std::vector<StateId> open;
    Marking marking;
    const auto admit = [&](StateId id) {
        if (id == kNoState || is_legal[id] || !net.satisfies_constraints(marking)) return;
        is_legal[id] = true;
        open.push_back(id);
        ++classes.legal;
        classes.dangerous += net.any_enabled(net.uncontrollables(), marking) ? 1 : 0;
    };
    for (StateId id = 0; id < store_.size(); ++id) {
        load(id, marking);
        if (net.is_goal(marking)) admit(id);
    }
    // A variable arc cannot be taken back, and an expression must not see a marking that is never reached.
    const std::vector<Edge> edges = net.has_expressions() ? moves_by_target() : std::vector<Edge>();
    Packer packer;
    while (!open.empty()) {
        throw_if_interrupted();
        const StateId id = open.back();
        open.pop_back();
        if (net.has_expressions()) {
            auto edge = std::ranges::lower_bound(edges, id, {}, &Edge::to);
            for (; edge != edges.end() && edge->to == id; ++edge) {
                load(edge->from, marking);
                admit(edge->from);
            }
            continue;
        }
        load(id, marking);
        for (const TransitionId t : net.moves()) {
            if (!take_back(net, t, marking)) continue;
            admit(store_.find(packer.clear().marking(marking).bytes()));
            net.fire(t, marking);
        }
    }
    classes.forbidden = store_.size() - classes.legal;
    classes.start_is_legal = is_legal[0];
    return classes;
}

}  // namespace tokenrace::core
