#include "sim/net/run_net.hpp"

#include "engine/net/marking_expressions.hpp"
#include "engine/net/survival.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostListedNeighbours = 64;

WaitKind wait_kind(const Net& net, TransitionId t) {
    if (net.is_move(t)) return WaitKind::move;
    if (net.role(t) == Role::exponential) return WaitKind::exponential;
    if (!net.is_uncontrollable(t)) return WaitKind::never;
    // An unknown law is never stepped: only a real plant reports its firings.
    return has_fixed_wait(net, t) || net.role(t) == Role::unknown ? WaitKind::constant : WaitKind::drawn;
}

bool has_arc_at(std::span<const Arc> arcs, PlaceId p) {
    return std::ranges::binary_search(arcs, p, {}, &Arc::place);
}

bool has_variable_arcs(const Net& net, TransitionId t) {
    return net.expressions(t) != nullptr && net.expressions(t)->moves_tokens();
}

bool interrupts_a_move(const Net& net, TransitionId t) {
    return std::ranges::any_of(net.inputs(t), [&](const Arc& arc) {
        return has_arc_at(net.outputs(t), arc.place) &&
               std::ranges::any_of(net.watchers(arc.place), [&](TransitionId rival) {
                   return net.is_move(rival) && (rival != t || has_arc_at(net.reads(t), arc.place));
               });
    });
}

}  // namespace

bool has_fixed_wait(const Net& net, TransitionId t) {
    return net.is_move(t) ||
           (net.role(t) == Role::drawn && has_fixed_length(net.model().transitions[t].timing));
}

RunNet::RunNet(const Net& net) : net_(&net) {
    FlatLists<TransitionId> neighbours;
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        const std::span<const Arc> inputs = net.inputs(t);
        Entry& entry = entries_.emplace_back(Entry{{}, net.servers(t), wait_kind(net, t)});
        entry.has_expressions = net.expressions(t) != nullptr;
        entry.is_plain = entry.kind != WaitKind::never && !entry.has_expressions && !inputs.empty() &&
                         inputs.size() <= 2 && inputs.front().weight == 1 && inputs.back().weight == 1 &&
                         net.reads(t).empty() && net.inhibitors(t).empty();
        if (entry.is_plain) entry.inputs = {inputs.front().place, inputs.back().place};
        entry.restarts_rivals = has_variable_arcs(net, t) || interrupts_a_move(net, t);
        entry.rate = net.rate(t);
        entry.delay = net.delay(t);
        ties_.push_back({tie_rank(net, t), tie_weight(net, t)});
        if (degree(t, net.initial_marking()) > 0) first_enabled_.push_back(t);

        std::vector<TransitionId> near{t};
        for (const Arc& change : net.changes(t)) {
            const auto watchers = net.watchers(change.place);
            entry.by_place = entry.by_place || near.size() + watchers.size() > kMostListedNeighbours;
            if (!entry.by_place) near.insert(near.end(), watchers.begin(), watchers.end());
        }
        entry.by_place = entry.by_place || entry.restarts_rivals;
        if (entry.by_place) near.resize(1);
        std::ranges::sort(near);
        near.erase(std::unique(near.begin(), near.end()), near.end());
        neighbours.append(near);

        std::vector<PlaceId> touched;
        if (has_variable_arcs(net, t)) touched = net.expressions(t)->places_changed();
        for (const Arc& arc : net.changes(t)) touched.push_back(arc.place);
        for (const Arc& arc : net.inputs(t)) {
            if (entry.restarts_rivals) touched.push_back(arc.place);
        }
        std::ranges::sort(touched);
        touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
        touched_.append(touched);
    }
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        std::vector<Neighbour> list;
        for (const TransitionId other : neighbours[t]) {
            const Entry& entry = entries_[other];
            list.push_back({other, entry.is_plain ? entry.servers : 0, entry.inputs});
        }
        neighbours_.append(list);
    }
    find_cycles();
}

[[gnu::noinline]] Tokens RunNet::general_degree(TransitionId t, MarkingView marking) const {
    return entries_[t].kind == WaitKind::never ? 0 : net_->degree(t, marking);
}

void RunNet::find_cycles() {
    const Net& net = *net_;
    // Who changes a place, or minds more than that it has enough tokens. A cycle's places have just its two.
    std::vector<std::uint32_t> meddlers(net.place_count());
    const auto count = [&](std::span<const Arc> arcs) {
        for (const Arc& arc : arcs) ++meddlers[arc.place];
    };
    for (const TransitionId t : net.present()) {
        count(net.changes(t));
        count(net.inhibitors(t));
    }
    count(net.model().goal.tokens);
    for (const Constraint& constraint : net.model().constraints) count(constraint.terms);
    const auto moves_a_token = [&](TransitionId t) {
        return entries_[t].kind == WaitKind::exponential && entries_[t].is_plain &&
               net.inputs(t).size() == 1 && net.outputs(t).size() == 1 &&
               net.outputs(t).front().weight == 1 && meddlers[net.inputs(t).front().place] == 2;
    };
    std::vector<std::vector<std::uint32_t>> lists(net.transition_count());
    const bool can_have_any = net.goal_kind() == Goal::Kind::at_least && !net.has_expressions();
    for (const TransitionId fail : net.uncontrollables()) {
        if (!can_have_any || !moves_a_token(fail)) continue;
        const PlaceId up = net.inputs(fail).front().place, down = net.outputs(fail).front().place;
        if (net.initial_marking()[up] == 0 || net.watchers(down).size() != 1) continue;
        const TransitionId repair = net.watchers(down).front();
        if (repair == fail || entries_[fail].is_in_cycle || !moves_a_token(repair) ||
            net.outputs(repair).front().place != up)
            continue;
        entries_[fail].is_in_cycle = entries_[repair].is_in_cycle = entries_[repair].ends_cycle = true;
        lists[repair].push_back(static_cast<std::uint32_t>(cycles_.size()));
        for (const TransitionId t : net.watchers(up)) {
            lists[t].push_back(static_cast<std::uint32_t>(cycles_.size()));
            entries_[t].uses_cycles = t != fail;
        }
        cycles_.push_back({fail, repair, up, down});
    }
    for (const std::vector<std::uint32_t>& list : lists) cycles_of_.append(list);
}

}  // namespace tokenrace::core
