#include "sim/lanes/lane_net.hpp"

#include <set>

#include "sim/net/run_net.hpp"

namespace tokenrace::core {
namespace {

/// A kernel reads the whole net at each firing. Past this size, visiting only a firing's neighbours is
/// faster.
constexpr std::size_t kMostLaneArcs = 240;
/// Doubles hold times, and sums of tokens times weights, exactly.
constexpr Time kLongestLaneDelay = Time{1} << 52;
constexpr std::int64_t kMostLaneWeight = 1 << 21;

template <class Item>
LaneList<Item> list_of(const std::vector<Item>& items) {
    return {items.data(), items.data() + items.size()};
}

LaneArc lane_arc(const Arc& arc, LaneArc::Kind kind) {
    return {kFirstPlaceRow + arc.place, kind, static_cast<double>(arc.weight), 1.0 / arc.weight};
}

Tokens weight_in(std::span<const Arc> arcs, PlaceId p) {
    const auto found = std::ranges::find(arcs, p, &Arc::place);
    return found == arcs.end() ? 0 : found->weight;
}

}  // namespace

bool LaneNet::suits(const Net& net) {
    if (net.has_expressions()) return false;
    std::size_t size = net.place_count() / 4;
    Tokens greatest_gain = 1;
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        size +=
            1 + net.inputs(t).size() + net.changes(t).size() + net.reads(t).size() + net.inhibitors(t).size();
        for (const Arc& change : net.changes(t)) greatest_gain = std::max(greatest_gain, change.weight);
        if (net.role(t) == Role::drawn && !has_fixed_wait(net, t)) return false;
        if (!has_fixed_wait(net, t) || net.delay(t) == 0) continue;
        if (net.delay(t) >= kLongestLaneDelay || net.degree(t, net.initial_marking()) > kMostClocks)
            return false;
    }
    for (const Constraint& constraint : net.model().constraints) {
        std::int64_t weight = 0;
        for (const Arc& term : constraint.terms) weight += std::abs(std::int64_t{term.weight});
        if (weight > kMostLaneWeight) return false;
        size += constraint.terms.size();
    }
    const auto has_room = [&](Tokens tokens) { return tokens <= kMaxTokens - greatest_gain; };
    return size <= kMostLaneArcs && std::ranges::all_of(net.initial_marking(), has_room);
}

LaneNet::LaneNet(const Net& net, const RunOptions& options)
    : first_fired_row_(kFirstPlaceRow + net.place_count()),
      row_count_(first_fired_row_ + net.transition_count()) {
    for (const TransitionId t : net.uncontrollables()) {
        if (has_fixed_wait(net, t)) {
            add_clocked(net, t, Memory::keep);  // the kernels expect these first
        } else {
            exponential_.push_back(compile_arcs(net, t));
            exponential_.back().strength = net.rate(t);
        }
    }
    for (const TransitionId t : net.moves()) add_clocked(net, t, options.memory);
    std::set<std::int64_t> ranks;
    for (const LaneTransition& t : clocked_) ranks.insert(tie_rank(net, transition_of(t)));
    for (LaneTransition& t : clocked_) {
        t.rank =
            static_cast<double>(std::distance(ranks.begin(), ranks.find(tie_rank(net, transition_of(t)))));
    }
    program_.has_ranks = ranks.size() > 1;
    program_.exponential = list_of(exponential_);
    program_.clocked = list_of(clocked_);
    program_.time_limit = static_cast<double>(std::min(options.max_time, kNever - 1));
    if (options.gather == Gather::usage) {
        program_.summed_places = net.place_count();
        program_.summed_firings = net.transition_count();
        program_.sums_offset = row_count_ - kFirstPlaceRow;
        row_count_ += net.place_count() + net.transition_count();
    }
    compile_updates(net);
    compile_ends(net);
}

LaneTransition LaneNet::compile_arcs(const Net& net, TransitionId t) {
    std::vector<LaneRow>& unit_inputs = rows_.emplace_back();
    std::vector<LaneArc>& others = arcs_.emplace_back();
    for (const Arc& arc : net.inputs(t)) {
        if (arc.weight == 1) {
            unit_inputs.push_back(kFirstPlaceRow + arc.place);
        } else {
            others.push_back(lane_arc(arc, LaneArc::Kind::input));
        }
    }
    for (const Arc& arc : net.reads(t)) others.push_back(lane_arc(arc, LaneArc::Kind::read));
    for (const Arc& arc : net.inhibitors(t)) others.push_back(lane_arc(arc, LaneArc::Kind::inhibitor));
    return {list_of(unit_inputs), list_of(others), static_cast<double>(net.servers(t)), 0, fired_row(t)};
}

void LaneNet::add_clocked(const Net& net, TransitionId t, Memory memory) {
    LaneTransition& clocked = clocked_.emplace_back(compile_arcs(net, t));
    clocked.strength = tie_weight(net, t);
    clocked.is_uncontrollable = !net.is_move(t);
    clocked.delay = static_cast<double>(net.delay(t));
    clocked.first_clock = row_count_;
    clocked.clocks = 1;
    row_count_ += kMostClocks + 1;
    if (net.delay(t) == 0) clocked.servers = 1;  // all of its clocks read 0
    if (net.delay(t) == 0 || !net.is_move(t)) return;
    clocked.restarts = memory == Memory::restart;

    // Midway through a firing, only a place that it takes from and gives to is lower than both before and
    // after.
    std::vector<LaneInterruption>& interruptions = interruptions_.emplace_back();
    for (const TransitionId other : net.present()) {
        const auto add = [&](const Arc& arc, LaneArc::Kind kind) {
            const Tokens returned = weight_in(net.outputs(other), arc.place);
            if (returned == 0 || weight_in(net.inputs(other), arc.place) == 0) return;
            interruptions.push_back({fired_row(other), static_cast<double>(returned), lane_arc(arc, kind)});
        };
        for (const Arc& arc : net.reads(t)) add(arc, LaneArc::Kind::read);
        if (other == t) continue;
        for (const Arc& arc : net.inputs(t)) add(arc, LaneArc::Kind::input);
    }
    clocked.interruptions = list_of(interruptions);
}

void LaneNet::compile_updates(const Net& net) {
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        std::vector<LaneTerm>& terms = terms_.emplace_back();
        for (const TransitionId t : net.present()) {
            const Tokens change = net.role(t) == Role::withheld ? 0 : weight_in(net.changes(t), p);
            if (change != 0) terms.push_back({fired_row(t), static_cast<double>(change)});
        }
        if (!terms.empty()) updates_.push_back({kFirstPlaceRow + p, list_of(terms)});
    }
    program_.updates = list_of(updates_);
}

void LaneNet::compile_ends(const Net& net) {
    program_.has_goal_marking = net.goal_kind() != Goal::Kind::deadlock;
    program_.goal_is_exact = net.goal_kind() == Goal::Kind::exactly;
    std::vector<LaneTerm>& goal = terms_.emplace_back();
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        const double wanted = net.goal_marking()[p];
        if (wanted > 0 || program_.goal_is_exact) goal.push_back({kFirstPlaceRow + p, wanted});
    }
    program_.goal = list_of(goal);
    for (const Constraint& constraint : net.model().constraints) {
        std::vector<LaneTerm>& terms = terms_.emplace_back();
        for (const Arc& term : constraint.terms) {
            terms.push_back({kFirstPlaceRow + term.place, static_cast<double>(term.weight)});
        }
        constexpr double kOpen = std::numeric_limits<double>::infinity();
        const auto bound = static_cast<double>(constraint.bound);
        constraints_.push_back({list_of(terms),
                                constraint.relation == Constraint::Relation::at_most ? -kOpen : bound,
                                constraint.relation == Constraint::Relation::at_least ? kOpen : bound});
    }
    program_.constraints = list_of(constraints_);
}

}  // namespace tokenrace::core
