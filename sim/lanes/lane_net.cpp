#include "sim/lanes/lane_net.hpp"

#include "sim/net/run_net.hpp"

namespace tokenrace::core {
namespace {

/// A kernel reads the whole net at each firing. Past this size, visiting only a firing's neighbours is
/// faster.
constexpr std::size_t kMostLaneArcs = 320;
/// Doubles hold times, and sums of tokens times weights, exactly.
constexpr Time kLongestLaneDelay = Time{1} << 52;
constexpr std::int64_t kMostLaneWeight = 1 << 21;

template <class Item>
LaneList<Item> list_of(const std::vector<Item>& items) {
    return {items.data(), items.data() + items.size()};
}

LaneArc lane_arc(const Arc& arc, LaneArc::Kind kind) {
    if (kind == LaneArc::Kind::input && arc.weight == 1) kind = LaneArc::Kind::unit_input;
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

LaneNet::LaneNet(const Net& net, const RunOptions& options, bool lists_firings)
    : first_fired_row_(kFirstPlaceRow + net.place_count()),
      row_count_(first_fired_row_ + net.transition_count()) {
    std::vector<TransitionId> ranked;
    for (const TransitionId t : net.present()) {
        if (has_fixed_wait(net, t)) {
            ranked.push_back(t);
        } else if (net.role(t) == Role::exponential) {
            exponential_.push_back(compile_arcs(net, t));
            exponential_.back().strength = net.rate(t);
        }
    }
    std::ranges::stable_sort(ranked, std::greater(), [&](TransitionId t) { return tie_rank(net, t); });
    for (std::size_t i = 0; i < ranked.size(); ++i) {
        add_clocked(net, ranked[i], options.memory);
        clocked_.back().is_outranked = i > 0 && tie_rank(net, ranked[i - 1]) > tie_rank(net, ranked[i]);
    }
    find_cycles(net, lists_firings || options.gather == Gather::usage);
    program_.cycles = list_of(cycles_);
    program_.exponential = list_of(exponential_);
    program_.clocked = list_of(clocked_);
    program_.first_move = program_.clocked.last - net.moves().size();
    program_.time_limit = static_cast<double>(std::min(options.max_time, kNever - 1));
    if (options.gather == Gather::usage) {
        program_.summed_places = net.place_count();
        program_.summed_firings = net.transition_count();
        program_.sums_offset = row_count_ - kFirstPlaceRow;
        row_count_ += net.place_count() + net.transition_count();
    }
    compile_ends(net);
}

LaneTransition LaneNet::compile_arcs(const Net& net, TransitionId t) {
    LaneTransition compiled;
    compiled.fired = fired_row(t);
    // All the clocks of a zero delay read 0, so one stands for them.
    compiled.servers = has_fixed_wait(net, t) && net.delay(t) == 0 ? 1 : net.servers(t);

    std::vector<LaneArc>& others = arcs_.emplace_back();
    for (const Arc& arc : net.inputs(t)) {
        LaneRow& field = compiled.first_input == kEndlessRow ? compiled.first_input : compiled.second_input;
        if (arc.weight == 1 && field == kEndlessRow) {
            field = kFirstPlaceRow + arc.place;
        } else {
            others.push_back(lane_arc(arc, LaneArc::Kind::input));
        }
    }
    for (const Arc& arc : net.reads(t)) others.push_back(lane_arc(arc, LaneArc::Kind::read));
    for (const Arc& arc : net.inhibitors(t)) others.push_back(lane_arc(arc, LaneArc::Kind::inhibitor));
    compiled.other_arcs = list_of(others);
    const bool is_bare = net.inputs(t).size() == 1 && compiled.servers == kUnlimitedServers;
    if (others.empty()) compiled.shape = is_bare ? LaneTransition::Shape::bare : LaneTransition::Shape::plain;

    std::vector<LaneTerm>& changes = terms_.emplace_back();
    for (const Arc& change : net.changes(t)) {
        LaneRow& field = change.weight < 0 ? compiled.loses : compiled.gains;
        if (std::abs(change.weight) == 1 && field == kDiscardRow) {
            field = kFirstPlaceRow + change.place;
        } else {
            changes.push_back({kFirstPlaceRow + change.place, static_cast<double>(change.weight)});
        }
    }
    compiled.other_changes = list_of(changes);
    return compiled;
}

// Cycles come first either way, so that the hazards are summed in one order.
void LaneNet::find_cycles(const Net& net, bool lists_firings) {
    const auto only_moves_a_token = [&](const LaneTransition& t) {
        return t.shape == LaneTransition::Shape::bare && net.outputs(transition_of(t)).size() == 1 &&
               t.loses != kDiscardRow && t.gains != kDiscardRow;
    };
    auto rest = exponential_.begin();
    for (auto fail = rest; fail != exponential_.end(); fail = std::max(fail + 1, rest)) {
        const auto repair = std::find_if(fail + 1, exponential_.end(), [&](const LaneTransition& t) {
            return only_moves_a_token(*fail) && only_moves_a_token(t) && t.loses == fail->gains &&
                   t.gains == fail->loses;
        });
        if (repair == exponential_.end()) continue;
        if (!lists_firings)
            cycles_.push_back(
                {fail->loses, fail->gains, fail->fired, repair->fired, fail->strength, repair->strength});
        std::iter_swap(rest++, fail);
        std::iter_swap(rest++, repair);
    }
    if (!lists_firings) exponential_.erase(exponential_.begin(), rest);
}

void LaneNet::add_clocked(const Net& net, TransitionId t, Memory memory) {
    LaneTransition& clocked = clocked_.emplace_back(compile_arcs(net, t));
    clocked.strength = tie_weight(net, t);
    clocked.delay = static_cast<double>(net.delay(t));
    clocked.first_clock = row_count_;
    clocked.clocks = 1;
    row_count_ += kMostClocks;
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
    clocked.is_interrupted = clocked.restarts || !interruptions.empty();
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
