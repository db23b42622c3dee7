#include "sim/lanes/lane_net.hpp"

#include <cmath>

#include "sim/net/run_net.hpp"

namespace tokenrace::core {
namespace {

/// A kernel reads the whole net at each firing. Past this size, visiting only a firing's neighbours is
/// faster.
constexpr std::size_t kMostLaneArcs = 1000;
/// Up to here a float divides tokens by a weight exactly.
constexpr std::int64_t kMostLaneTokens = 1 << 21;
/// Of an exponential transition in one grain. Rounding then moves its mean wait by under 1e-10 of itself.
constexpr double kMostLaneChance = 0x1p-16;
/// Rates and weights from this to its inverse stay normal floats in every product.
constexpr double kLeastLaneStrength = 0x1p-70;

template <class Item>
LaneList<Item> list_of(const std::vector<Item>& items) {
    return {items.data(), items.data() + items.size()};
}

LaneArc lane_arc(const Arc& arc, LaneArc::Kind kind) {
    if (kind == LaneArc::Kind::input && arc.weight == 1) kind = LaneArc::Kind::unit_input;
    const auto weight = static_cast<LaneCell>(std::min<std::int64_t>(arc.weight, kMostLaneTokens + 1));
    return {kFirstPlaceRow + arc.place, kind, weight, 1.0F / static_cast<float>(weight)};
}

Tokens weight_in(std::span<const Arc> arcs, PlaceId p) {
    const auto found = std::ranges::find(arcs, p, &Arc::place);
    return found == arcs.end() ? 0 : found->weight;
}

/// The finest grain in which every delay fits a cell.
int finest_grain_bits(const Net& net) {
    int bits = 0;
    for (const TransitionId t : net.present()) {
        while (has_fixed_wait(net, t) && (net.delay(t) >> bits) >= kLowTimeMask) ++bits;
    }
    return bits;
}

/// Lanes make the weights of 0 a rank of their own.
std::pair<std::int64_t, bool> lane_rank(const Net& net, TransitionId t) {
    return {tie_rank(net, t), tie_weight(net, t) > kLeastTieWeight};
}

/// The rate per grain, or the weight in a tie.
double lane_strength(const Net& net, TransitionId t, int grain_bits) {
    if (!has_fixed_wait(net, t)) return std::ldexp(net.rate(t), grain_bits);
    return lane_rank(net, t).second ? tie_weight(net, t) : 1;
}

bool timing_fits_lanes(const Net& net, TransitionId t, int grain_bits) {
    const double strength = lane_strength(net, t, grain_bits);
    if (net.role(t) == Role::exponential)
        return strength >= kLeastLaneStrength && strength <= kMostLaneChance;
    if (!has_fixed_wait(net, t)) return net.role(t) != Role::drawn;
    return strength >= kLeastLaneStrength && strength <= 1 / kLeastLaneStrength &&
           net.delay(t) % (Time{1} << grain_bits) == 0 &&
           (net.delay(t) == 0 || net.degree(t, net.initial_marking()) <= LaneNet::kMostClocks);
}

/// The exponential transitions and then the clocked ones, in the order of LaneProgram.
std::vector<TransitionId> in_lane_order(const Net& net) {
    std::vector<TransitionId> order;
    for (const TransitionId t : net.present()) {
        if (has_fixed_wait(net, t) || net.role(t) == Role::exponential) order.push_back(t);
    }
    std::ranges::stable_sort(order, {}, [&](TransitionId t) {
        const bool is_clocked = has_fixed_wait(net, t);
        const auto [rank, has_weight] = is_clocked ? lane_rank(net, t) : std::pair{std::int64_t{0}, true};
        return std::tuple{is_clocked, -rank, !has_weight, lane_strength(net, t, 0)};
    });
    return order;
}

}  // namespace

LaneNet::Room::Room(const Net& net) : most_tokens_(kMostLaneTokens) {
    for (const TransitionId t : net.present()) {
        for (const Arc& change : net.changes(t)) greatest_gain_ = std::max(greatest_gain_, change.weight);
    }
    for (const Constraint& constraint : net.model().constraints) {
        std::int64_t weight = 1;
        for (const Arc& term : constraint.terms) weight += std::abs(std::int64_t{term.weight});
        most_tokens_ = std::min(most_tokens_, kMaxTokens / weight);
    }
}

std::uint64_t LaneNet::Room::firings(MarkingView marking) const {
    const std::int64_t room = most_tokens_ - (marking.empty() ? 0 : std::ranges::max(marking));
    return std::max<std::int64_t>(room, 0) / greatest_gain_;
}

bool LaneNet::suits(const Net& net) {
    if (net.has_expressions()) return false;
    const int grain_bits = finest_grain_bits(net);
    std::size_t size = net.place_count() / 4;
    for (const TransitionId t : net.present()) {
        if (!timing_fits_lanes(net, t, grain_bits)) return false;
        size +=
            1 + net.inputs(t).size() + net.changes(t).size() + net.reads(t).size() + net.inhibitors(t).size();
    }
    for (const Constraint& constraint : net.model().constraints) size += constraint.terms.size();
    return size <= kMostLaneArcs && Room(net).firings(net.initial_marking()) > 0;
}

LaneNet::LaneNet(const Net& net, Memory memory)
    : room_(net), grain_bits_(finest_grain_bits(net)), transitions_(in_lane_order(net)) {
    const auto count = static_cast<LaneCell>(transitions_.size());
    program_.places = net.place_count();
    program_.first_sum = kFirstPlaceRow + net.place_count();
    program_.first_move = count - static_cast<LaneCell>(net.moves().size());
    row_count_ = program_.first_sum + count;
    for (LaneCell index = 0; index < count; ++index) {
        if (has_fixed_wait(net, transitions_[index])) {
            add_clocked(net, index, memory);
        } else {
            exponential_.push_back(compile_arcs(net, index));
        }
    }
    program_.exponential = list_of(exponential_);
    program_.clocked = list_of(clocked_);
    compile_changes(net);
    compile_ends(net);
}

void LaneNet::mark_simple() {
    for (LaneTransition& t : clocked_)
        t.is_simple = t.clocks == 1 && t.shape != LaneTransition::Shape::general;
    program_.are_all_simple = std::ranges::all_of(clocked_, &LaneTransition::is_simple);
}

LaneTransition LaneNet::compile_arcs(const Net& net, LaneCell index) {
    const TransitionId t = transitions_[index];
    LaneTransition compiled;
    compiled.index = index;
    compiled.strength = static_cast<float>(lane_strength(net, t, grain_bits_));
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
    return compiled;
}

void LaneNet::add_clocked(const Net& net, LaneCell index, Memory memory) {
    const TransitionId t = transitions_[index];
    const bool is_outranked =
        !clocked_.empty() && lane_rank(net, transitions_[index - 1]) > lane_rank(net, t);
    LaneTransition& clocked = clocked_.emplace_back(compile_arcs(net, index));
    clocked.is_outranked = is_outranked;
    clocked.delay = static_cast<LaneCell>(net.delay(t) >> grain_bits_);
    clocked.first_clock = row_count_;
    clocked.clocks = 1;
    row_count_ += kMostClocks;
    if (net.delay(t) == 0 || !net.is_move(t)) return;
    clocked.restarts = memory == Memory::restart;

    // Midway through a firing, only a place that it takes from and gives to is lower than both before and
    // after.
    std::vector<LaneInterruption>& interruptions = interruptions_.emplace_back();
    for (LaneCell by = 0; by < transitions_.size(); ++by) {
        const TransitionId other = transitions_[by];
        const auto add = [&](const Arc& arc, LaneArc::Kind kind) {
            const Tokens returned = weight_in(net.outputs(other), arc.place);
            // A firing that returns more tokens than a lane holds does not happen in one.
            if (returned == 0 || returned > kMostLaneTokens || weight_in(net.inputs(other), arc.place) == 0)
                return;
            interruptions.push_back({by, static_cast<LaneCell>(returned), lane_arc(arc, kind)});
        };
        for (const Arc& arc : net.reads(t)) add(arc, LaneArc::Kind::read);
        if (other == t) continue;
        for (const Arc& arc : net.inputs(t)) add(arc, LaneArc::Kind::input);
    }
    clocked.interruptions = list_of(interruptions);
    clocked.is_interrupted = clocked.restarts || !interruptions.empty();
}

void LaneNet::compile_changes(const Net& net) {
    for (LaneCell index = 0; index < transitions_.size(); ++index) {
        LaneChange compiled{.index = index};
        std::vector<LaneTerm>& others = terms_.emplace_back();
        for (const Arc& change : net.changes(transitions_[index])) {
            LaneRow& field = change.weight < 0 ? compiled.loses : compiled.gains;
            if (std::abs(change.weight) == 1 && field == kDiscardRow) {
                field = kFirstPlaceRow + change.place;
            } else {
                others.push_back({kFirstPlaceRow + change.place, change.weight});
            }
        }
        compiled.others = list_of(others);
        const auto undone = std::ranges::find_if(changes_, [&](const LaneChange& other) {
            return others.empty() && other.others.first == other.others.last &&
                   other.loses == compiled.gains && other.gains == compiled.loses;
        });
        if (undone == changes_.end()) {
            changes_.push_back(compiled);
        } else {
            cycles_.push_back({undone->index, index, undone->loses, undone->gains});
            changes_.erase(undone);
        }
    }
    program_.cycles = list_of(cycles_);
    program_.changes = list_of(changes_);
}

void LaneNet::compile_ends(const Net& net) {
    program_.has_goal_marking = net.goal_kind() != Goal::Kind::deadlock;
    program_.goal_is_exact = net.goal_kind() == Goal::Kind::exactly;
    std::vector<LaneTerm>& goal = terms_.emplace_back();
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        const Tokens wanted = net.goal_marking()[p];
        if (wanted > 0 || program_.goal_is_exact) goal.push_back({kFirstPlaceRow + p, wanted});
    }
    program_.goal = list_of(goal);
    for (const Constraint& constraint : net.model().constraints) {
        std::vector<LaneTerm>& terms = terms_.emplace_back();
        for (const Arc& term : constraint.terms) terms.push_back({kFirstPlaceRow + term.place, term.weight});
        // No sum in a lane reaches this.
        constexpr auto kOpen = static_cast<std::int32_t>(kMaxTokens);
        const auto bound =
            static_cast<std::int32_t>(std::clamp<std::int64_t>(constraint.bound, -kOpen, kOpen));
        constraints_.push_back({list_of(terms),
                                constraint.relation == Constraint::Relation::at_most ? -kOpen : bound,
                                constraint.relation == Constraint::Relation::at_least ? kOpen : bound});
    }
    program_.constraints = list_of(constraints_);
}

}  // namespace tokenrace::core
