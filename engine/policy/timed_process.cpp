#include "engine/policy/timed_process.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "engine/net/constants.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

constexpr double kCertainHazard = 700;  // stands for infinity where hazards are compared
constexpr int kSlicesOfStep = 8;        // for integrating the hazard of a drawn law

/// Mean time of a firing within a wait of total `hazard`, as a share of that wait.
double mean_share(double hazard) {
    return hazard < 1e-4 ? 0.5 - hazard / 12 : 1 / hazard - 1 / std::expm1(hazard);
}

}  // namespace

void list_options(const Net& net, const TimedState& state, std::vector<Option>& options) {
    options.clear();
    const auto add = [&](TransitionId t, Time wait) {
        const Option option{t, wait, static_cast<std::uint32_t>(options.size())};
        options.insert(std::ranges::upper_bound(options, wait, {}, &Option::wait), option);
    };
    state.for_each_move(add);
    if (net.any_enabled(net.uncontrollables(), state.marking)) add(kNoTransition, kNever);
}

TimedProcess::TimedProcess(const Net& net, Memory memory, Time step, GridKind kind)
    : net_(&net),
      calendar_(net, memory),
      grid_(net, calendar_, step, kind),
      prospects_(net, kDefaultMaxStates),
      has_ends_(!ends_of_laws(net).empty()) {}

NodeId TimedProcess::start(TimeLeft& floor) {
    floor_ = &floor;
    next_ = calendar_.start();
    return decision_node(next_);
}

NodeId TimedProcess::find(const AgedState& state, Packer& packer) const {
    const StateId id = states_.find(pack_aged(state, grid_.quantum(), packer));
    return id == kNoState ? kNoNode : nodes_[id].decision;
}

Verdict TimedProcess::reaches_goal(StateId id) {
    unpack_aged(states_[id], *net_, grid_.quantum(), present_);
    return prospects_.aided().reaches_goal(present_.timed.marking, Effort::glance);
}

bool TimedProcess::is_harmless(const std::function<double(NodeId)>& reach) {
    const auto may_lose = [&](const Edge& edge) {
        return reach(edge.target) < 1 || (graph_.kind(edge.target) == DecisionKind::open &&
                                          reaches_goal(state_of_node_[edge.target]) != Verdict::yes);
    };
    for (StateId id = 0; id < nodes_.size(); ++id) {
        throw_if_interrupted();
        const Nodes& here = nodes_[id];
        const bool is_at_risk =
            (here.decision != kNoNode && reach(here.decision) < 1) ||
            (here.interruption != kNoNode && std::ranges::any_of(graph_.edges(here.interruption), may_lose));
        if (is_at_risk && reaches_goal(id) != Verdict::no) return false;
    }
    return true;
}

std::size_t TimedProcess::bytes_used() const {
    return graph_.bytes_used() + states_.bytes_used() + nodes_.size() * sizeof(Nodes) +
           (state_of_node_.size() + commitments_.size()) * sizeof(NodeId);
}

StateId TimedProcess::intern(const AgedState& state) {
    const auto [id, is_new] = states_.insert(pack_aged(state, grid_.quantum(), packer_));
    if (is_new) nodes_.emplace_back();
    if (states_.exceeds(max_states) || graph_.bytes_used() > kMaxSearchBytes) throw StateLimit();
    return id;
}

NodeId TimedProcess::decision_node(AgedState& state) {
    if (!net_->satisfies_constraints(state.timed.marking)) return kDeadNode;
    if (net_->is_goal(state.timed.marking)) return kGoalNode;
    grid_.settle(state);
    const StateId id = intern(state);
    NodeId& node = nodes_[id].decision;
    if (node != kNoNode) return node;
    const Time floor = (*floor_)(state.timed);
    if (floor >= kNever || !prospects_.aided().firings_left(state.timed.marking)) return node = kDeadNode;
    node = graph_.add_node();
    graph_.define(node, DecisionKind::open,
                  std::array{graph_.edge_to(kGoalNode, {1, net_->scale().units(floor)})});
    state_of_node_.resize(graph_.size());
    state_of_node_[node] = id;
    return node;
}

NodeId TimedProcess::after_firing(const AgedState& state, TransitionId t, Time wait, std::size_t rank) {
    calendar_.fire(state, t, wait, next_, rank);
    return decision_node(next_);
}

void TimedProcess::expand(NodeId node, TimeLeft& floor) {
    floor_ = &floor;
    const StateId id = state_of_node_[node];
    unpack_aged(states_[id], *net_, grid_.quantum(), present_);
    if (calendar_.next_punctual(present_) == 0) return draw_due_clock(node, present_);

    list_options(*net_, present_.timed, options_);
    const bool is_threatened = !options_.empty() && options_.back().transition == kNoTransition;
    choices_.clear();
    for (const Option& option : options_) {
        if (is_threatened && option.wait > 0 && has_ends_ && is_fatal(option.transition)) {
            choices_.push_back(graph_.edge_to(kDeadNode, {}));
        } else if (is_threatened && option.wait > 0) {
            choices_.push_back(graph_.edge_to(commit(id, present_, option), {}));
        } else {
            const NodeId next = after_firing(present_, option.transition, option.wait);
            choices_.push_back(graph_.edge_to(next, {1, net_->scale().units(option.wait)}));
        }
    }
    graph_.define(node, DecisionKind::choice, choices_);
}

/// Such a move ties with waiting where a bounded law is sure to fire first. A run near that state may be less
/// sure.
bool TimedProcess::is_fatal(TransitionId t) {
    if (t == kNoTransition) return false;
    Marking& marking = next_.timed.marking = present_.timed.marking;
    net_->fire(t, marking);
    return !net_->satisfies_constraints(marking) ||
           prospects_.aided().reaches_goal(marking, Effort::glance) == Verdict::no;
}

/// Whatever the controller names, a transition whose clock has run out goes first.
void TimedProcess::draw_due_clock(NodeId node, const AgedState& state) {
    std::vector<TransitionId> due;
    for (const auto& [t, age] : state.ages) {
        if (calendar_.is_punctual(t) && age >= net_->delay(t) && (due.empty() || due.back() != t))
            due.push_back(t);
    }
    keep_contenders(*net_, due);
    const auto weight = [&](TransitionId t) { return net_->model().transitions[t].weight; };
    const bool is_weighted = weight(due.front()) > 0;
    double total = 0;
    for (const TransitionId t : due) total += is_weighted ? weight(t) : 1;
    chances_.clear();
    for (const TransitionId t : due) {
        chances_.push_back(
            graph_.edge_to(after_firing(state, t, 0), {(is_weighted ? weight(t) : 1) / total, 0}));
    }
    graph_.define(node, DecisionKind::chance, chances_);
}

NodeId& TimedProcess::commitment(StateId id, const Option& option) {
    std::uint32_t& first = nodes_[id].first_slot;
    if (first == kNoSlots) {
        first = static_cast<std::uint32_t>(commitments_.size());
        commitments_.resize(commitments_.size() + options_.size(), kNoNode);
    }
    return commitments_[first + option.slot];
}

/// The chance node of holding to `option` from `state` on. It leads to that of the state one gap later, so
/// a long wait is a chain, which the states along it share.
NodeId TimedProcess::commit(StateId id, const AgedState& state, const Option& option) {
    if (const NodeId known = commitment(id, option); known != kNoNode) return known;
    const NodeId first = commitment(id, option) = graph_.add_node();
    waiting_ = state;
    const auto left = [&] { return waiting_.timed.wait_for(option.transition); };
    for (NodeId node = first; node != kNoNode;) {
        throw_if_interrupted();
        if (nodes_[id].interruption == kNoNode) assess_threats(id, waiting_);
        const Nodes here = nodes_[id];
        const Time wait = here.is_gridded ? grid_.gap(waiting_).length
                                          : std::min(left(), calendar_.next_punctual(waiting_));
        Branch calm{here.survival, net_->scale().units(wait)};
        Branch disturbed{1 - here.survival, 0};
        if (const double rate = net_->hazard(waiting_.timed.marking); !here.is_gridded && wait == kNever) {
            calm.probability = 0;
            disturbed = {1, 1 / (rate * net_->scale().ticks_per_unit())};
        } else if (!here.is_gridded) {
            const double hazard = rate * static_cast<double>(wait);
            calm.probability = std::exp(-hazard);
            disturbed = {-std::expm1(-hazard), calm.time * mean_share(hazard)};
        }

        chances_.clear();
        NodeId next_in_chain = kNoNode;
        if (calm.probability > 0) {
            let_pass(wait, waiting_);
            grid_.settle(waiting_);
            NodeId next = kNoNode;
            if (calendar_.next_punctual(waiting_) == 0) {
                next = decision_node(waiting_);
            } else if (left() == 0) {
                next = after_firing(waiting_, option.transition, 0);
            } else {
                id = intern(waiting_);
                next = commitment(id, option);
                if (next == kNoNode) next = next_in_chain = commitment(id, option) = graph_.add_node();
            }
            chances_.push_back(graph_.edge_to(next, calm));
        }
        if (disturbed.probability > 0) chances_.push_back(graph_.edge_to(here.interruption, disturbed));
        graph_.define(std::exchange(node, next_in_chain), DecisionKind::chance, chances_);
    }
    return first;
}

/// Makes the node that draws which uncontrollable transition fires, given that one does.
void TimedProcess::assess_threats(StateId id, const AgedState& state) {
    threats_.clear();
    for (const TransitionId t : net_->uncontrollables()) {
        const double hazard = net_->rate(t) * net_->degree(t, state.timed.marking);
        if (hazard > 0) threats_.push_back({t, 0, nullptr, hazard, hazard, 0});
    }
    std::size_t rank = 0;
    for (std::size_t i = 0; i < state.ages.size(); ++i) {
        const ClockAge& clock = state.ages[i];
        rank = i > 0 && state.ages[i - 1].transition == clock.transition ? rank + 1 : 0;
        if (!calendar_.is_punctual(clock.transition)) threats_.push_back({clock.transition, rank, &clock});
    }
    const TimeGrid::Gap gap = grid_.gap(state);
    const bool is_gridded = std::ranges::any_of(threats_, [&](const Threat& threat) {
        return threat.clock != nullptr || depends_on_time(state, threat);
    });
    if (is_gridded) {
        has_rounded_ = nodes_[id].is_gridded = true;
        nodes_[id].survival = share_out_gap(state, gap.length);
    }
    double total = 0;
    for (const Threat& threat : threats_) total += threat.early + threat.late;
    chances_.clear();
    for (const Threat& threat : threats_) {
        if (is_gridded && grid_.kind() == GridKind::regions) {
            if (threat.early + threat.late > 0) chances_.push_back(firing_within(state, threat, gap, total));
            continue;
        }
        for (const auto& [weight, wait] :
             {std::pair{threat.early, Time{0}}, std::pair{threat.late, gap.length}}) {
            if (weight <= 0) continue;
            const NodeId next = after_firing(state, threat.transition, wait, threat.rank);
            chances_.push_back(graph_.edge_to(next, {weight / total, net_->scale().units(wait)}));
        }
    }
    nodes_[id].interruption = chances_.empty() ? kDeadNode : graph_.add_node();
    if (!chances_.empty()) graph_.define(nodes_[id].interruption, DecisionKind::chance, chances_);
}

/// Where clocks run on, the time charged is the mean by which the next region's centre moves them.
Edge TimedProcess::firing_within(const AgedState& state, const Threat& threat, TimeGrid::Gap gap,
                                 double total) {
    const double weight = threat.early + threat.late;
    const double share = !depends_on_time(state, threat) ? threat.late / weight : gap.has_begun ? 0 : 0.5;
    const NodeId next = after_firing(state, threat.transition, gap.length / 2, threat.rank);
    return graph_.edge_to(next, {weight / total, share * net_->scale().units(gap.length)});
}

bool TimedProcess::depends_on_time(const AgedState& state, const Threat& threat) {
    calendar_.fire(state, threat.transition, 0, next_, threat.rank);
    calendar_.fire(state, threat.transition, grid_.step(), other_, threat.rank);
    return next_.timed.clocks != other_.timed.clocks ||
           !std::ranges::equal(next_.ages, other_.ages, {}, &ClockAge::age, &ClockAge::age);
}

/// Sets each threat's probabilities for one gap. Returns the probability that none fires.
double TimedProcess::share_out_gap(const AgedState& state, Time length) {
    const int slices = threats_.back().clock != nullptr ? kSlicesOfStep : 1;
    const double slice = static_cast<double>(length) / slices;
    for (Threat& threat : threats_) threat.early = 0;
    double survival = 1;
    for (int i = 0; i < slices && survival > 0; ++i) {
        double total = 0;
        bool is_last = false;  // a law's support ends in this slice
        for (Threat& threat : threats_) {
            const TransitionId t = threat.transition;
            threat.hazard = threat.clock != nullptr
                                ? grid_.hazard_over(*threat.clock, i * slice, slice)
                                : net_->rate(t) * net_->degree(t, state.timed.marking) * slice;
            if (std::isinf(threat.hazard)) {
                is_last = true;
                threat.hazard = kCertainHazard;
            }
            total += threat.hazard;
        }
        if (total == 0) continue;
        const double late_share = (i + (is_last ? 0.5 : mean_share(total))) / slices;
        for (Threat& threat : threats_) {
            const double fires = survival * -std::expm1(-total) * threat.hazard / total;
            threat.early += fires * (1 - late_share);
            threat.late += fires * late_share;
        }
        survival = is_last ? 0 : survival * std::exp(-total);
    }
    return survival;
}

}  // namespace tokenrace::core
