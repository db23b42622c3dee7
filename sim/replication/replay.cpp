#include "sim/replication/replay.hpp"

namespace tokenrace::core {
namespace {

constexpr Time kLongestReplayedDelay = Time{1} << 56;

}  // namespace

bool Replay::suits(const Net& net, const Controller& controller, const RunOptions& options) {
    return controller.is_replayable() && !net.has_expressions() && options.tuning.cache_bytes > 0 &&
           std::ranges::none_of(net.uncontrollables(),
                                [&](TransitionId t) { return net.role(t) == Role::drawn; }) &&
           std::ranges::all_of(net.moves(),
                               [&](TransitionId t) { return net.delay(t) < kLongestReplayedDelay; });
}

Replay::Replay(const Net& net, Controller& controller, const RunOptions& options)
    : net_(&net),
      controller_(&controller),
      options_(options),
      grain_(std::max<Time>(controller.grain(), 1)),
      calendar_(net, options.memory),
      termination_(net, options),
      compiled_(net),
      sampler_(compiled_),
      dues_(net.transition_count()),
      roots_(controller.variants(), kNoState) {}

bool Replay::is_full() const {
    return regions_.bytes_used() + failures_.bytes_used() +
               nodes_.size() * (sizeof(Node) + sizeof(std::size_t)) + failure_edges_.size() * sizeof(Edge) +
               (hazards_.size() + changes_.size()) * sizeof(Hazard) +
               notes_after_.item_count() * sizeof(std::int64_t) >
           options_.tuning.cache_bytes / 2;  // vectors grow by doubling
}

void Replay::forget() {
    pays_ = firings_served_ > 2 * nodes_.size();
    firings_served_ = 0;
    regions_ = failures_ = {};
    nodes_ = {};
    std::ranges::fill(roots_, kNoState);
    failure_edges_ = {};
    hazards_ = {};
    changes_ = {};
    notes_after_ = {};
}

void Replay::add_node(TransitionId last, std::uint64_t variant) {
    const Net& net = *net_;
    Node node;
    node.end = outcome_at(net, next_.marking);
    if (!node.end) {
        const Decision decision = checked_decision(net, *controller_, {next_, last, 0, {}, variant}, notes_);
        node.choice = decision.transition;
        node.guessed = decision.guessed && !decision.hopeless;
        if (decision.transition != kNoTransition) {
            const Time wait = next_.wait_for(decision.transition);
            node.whole_wait = wait - wait % grain_;
            node.wait_offset = static_cast<std::uint8_t>(std::ranges::find(next_offsets_, wait % grain_) -
                                                         next_offsets_.begin());
        } else if (decision.hopeless) {
            node.end = outcome_when_stuck(net, next_.marking, false);
        }
    }
    for (const Clock& clock : next_.clocks) {
        if (options_.memory == Memory::restart || clock.remaining == 0) continue;
        node.all_run_out = std::max(node.all_run_out, (clock.remaining / grain_ + 1) * grain_);
    }
    node.first_hazard = static_cast<std::uint32_t>(hazards_.size());
    for (const TransitionId t : net.uncontrollables()) {
        if (const Tokens degree = net.degree(t, next_.marking); degree > 0)
            hazards_.push_back({t, net.rate(t) * degree});
    }
    node.hazards = static_cast<std::uint32_t>(hazards_.size()) - node.first_hazard;
    nodes_.push_back(node);
    notes_after_.append(notes_);
}

StateId Replay::intern(TransitionId last, std::uint64_t variant) {
    region_clocks_ = next_.clocks;
    for (Clock& clock : region_clocks_) {
        const auto offset =
            std::ranges::find(next_offsets_, clock.remaining % grain_) - next_offsets_.begin();
        clock.remaining = ((clock.remaining / grain_) << kOffsetBits) + offset;
    }
    packer_.clear().marking(next_.marking).clocks(region_clocks_, 1).number(last).number(variant);
    for (const std::int64_t note : notes_) packer_.number(note);
    if (const StateId known = regions_.find(packer_.bytes()); known != kNoState) return known;
    add_node(last, variant);  // first, as it may throw
    return regions_.insert(packer_.bytes()).id;
}

Replay::Edge Replay::build_edge(StateId from, TransitionId t, Time wait) {
    if (is_full()) return {};
    Unpacker(regions_[from]).state(net_->place_count(), 1, state_);
    for (Clock& clock : state_.clocks) {
        clock.remaining =
            (clock.remaining >> kOffsetBits) * grain_ + offsets_[clock.remaining % kMostOffsets];
    }
    calendar_.fire(state_, t, wait, next_);
    next_offsets_.assign(1, 0);
    for (const Clock& clock : next_.clocks) next_offsets_.push_back(clock.remaining % grain_);
    std::ranges::sort(next_offsets_);
    next_offsets_.erase(std::unique(next_offsets_.begin(), next_offsets_.end()), next_offsets_.end());
    if (next_offsets_.size() > kMostOffsets) return {};

    Edge edge;
    edge.offsets = static_cast<std::uint32_t>(next_offsets_.size() - 1);
    for (std::uint32_t i = edge.offsets; i > 0; --i) {
        const auto source =
            std::ranges::find(offsets_, (next_offsets_[i] + wait) % grain_) - offsets_.begin();
        edge.sources = (edge.sources << kOffsetBits) | static_cast<std::uint64_t>(source);
    }
    notes_.assign(notes_after_[from].begin(), notes_after_[from].end());
    edge.to = intern(t, 0);
    edge.first_change = static_cast<std::uint32_t>(changes_.size());
    for (const TransitionId other : net_->affected(t)) {
        if (net_->role(other) != Role::exponential) continue;
        const Tokens degree = net_->degree(other, next_.marking);
        if (degree != (other == t ? 0 : net_->degree(other, state_.marking)))
            changes_.push_back({other, net_->rate(other) * degree});
    }
    edge.changes = static_cast<std::uint32_t>(changes_.size()) - edge.first_change;
    return edge;
}

// The region reached depends on the whole grains of the wait, and on where the rest lies among the offsets.
inline const Replay::Edge* Replay::failure_edge(StateId from, TransitionId t, Time wait) {
    const bool is_late = wait >= nodes_[from].all_run_out;
    if (is_late && nodes_[from].late_transition == t) return &failure_edges_[nodes_[from].late_failure];
    packer_.clear().number(from).number(t);
    if (!is_late) {
        const Time rest = wait % grain_;
        std::uint64_t position = 0;
        for (std::uint32_t i = 0; i <= offset_count_; ++i)
            position += (offsets_[i] < rest) + (offsets_[i] <= rest);
        packer_.number(wait / grain_).number(position);
    }
    StateId known = failures_.find(packer_.bytes());
    if (known == kNoState) {
        const std::vector key(packer_.bytes().begin(), packer_.bytes().end());
        const Edge edge = build_edge(from, t, wait);
        if (edge.to == kNoState) return nullptr;
        known = failures_.insert(key).id;
        failure_edges_.push_back(edge);
    }
    if (is_late) {
        nodes_[from].late_transition = t;
        nodes_[from].late_failure = known;
    }
    return &failure_edges_[known];
}

inline void Replay::shift_offsets(const Edge& edge, Time shift) {
    offset_count_ = edge.offsets;
    if (edge.offsets == 0) return;
    std::swap(offsets_, old_offsets_);
    std::uint64_t sources = edge.sources;
    for (std::uint32_t i = 1; i <= edge.offsets; ++i, sources >>= kOffsetBits) {
        const Time offset = old_offsets_[sources % kMostOffsets] - shift;
        offsets_[i] = offset < 0 ? offset + grain_ : offset;
    }
}

const Marking& Replay::marking_of(StateId id) {
    Unpacker(regions_[id]).marking(net_->place_count(), state_.marking);
    return state_.marking;
}

[[gnu::always_inline]] inline Time Replay::set_hazards(std::span<const Hazard> changes, StateId at,
                                                       Time now) {
    for (const auto& [t, per_tick] : changes) dues_[t] = sampler_.set_hazard(t, per_tick, now);
    Time first = kNever;
    for (const Hazard& hazard : hazards_at(at)) first = std::min(first, dues_[hazard.transition]);
    return first;
}

inline TransitionId Replay::failing_at(StateId id, Time due) const {
    TransitionId failing = kNoTransition;
    int count = 0;
    for (const Hazard& hazard : hazards_at(id)) {
        failing = dues_[hazard.transition] == due ? hazard.transition : failing;
        count += dues_[hazard.transition] == due ? 1 : 0;
    }
    return count == 1 ? failing : kNoTransition;
}

StateId Replay::root(std::uint64_t number) {
    const std::uint64_t variant =
        roots_.size() == 1 ? 0 : controller_seed(options_.seed, number) % roots_.size();
    if (roots_[variant] == kNoState) {
        next_ = fresh_state(*net_, net_->initial_marking());
        next_offsets_.assign(1, 0);
        notes_.clear();
        roots_[variant] = intern(kNoTransition, variant);
    }
    return roots_[variant];
}

bool Replay::run(std::uint64_t number, RunResult& result, Schedule* trace) {
    if (pays_ && is_full()) forget();
    if (!pays_) return false;
    StateId id = root(number);
    sampler_.reseed(plant_seed(options_.seed, number), net_->uncontrollables());
    Time failure_due = set_hazards(hazards_at(id), id, 0);
    offset_count_ = 0;
    const Time limit = termination_.time_limit();
    Termination::Checks checks = termination_.first_checks();
    std::uint64_t next_check = checks.next;
    std::uint32_t guesses = 0;
    bool deviated = false;
    Time now = 0;
    for (std::uint64_t firings = 0;; ++firings) {
        const auto ended = [&](Outcome outcome) {
            firings_served_ += firings;
            result = {outcome, deviated, guesses, now, firings};
            return true;
        };
        const Node& node = nodes_[id];  // building an edge moves it
        if (node.end) return ended(*node.end);
        guesses += node.guessed ? 1 : 0;
        if (firings == next_check) [[unlikely]] {
            if (const auto outcome = termination_.check(checks, marking_of(id), firings, now, false))
                return ended(*outcome);
            next_check = checks.next;
        }
        Time shift = offsets_[node.wait_offset];
        const Time move_due = now + node.whole_wait + shift;
        TransitionId t = node.choice;
        const Edge* edge = &node.chosen;
        if (std::min(move_due, failure_due) > limit) [[unlikely]] {
            const Outcome outcome =
                outcome_when_stuck(*net_, marking_of(id), t != kNoTransition || node.hazards > 0);
            now = termination_.end_when_stuck(outcome, now);
            return ended(outcome);
        }
        if (failure_due < move_due) {
            t = failing_at(id, failure_due);
            edge = t == kNoTransition ? nullptr : failure_edge(id, t, failure_due - now);
            if (edge == nullptr) return false;
            if (edge->offsets > 0) shift = (failure_due - now) % grain_;
            sampler_.spend(t);
            deviated = true;
            now = failure_due;
            if (edge->changes == 0) failure_due = set_hazards({}, edge->to, now);
        } else {
            if (edge->to == kNoState) [[unlikely]] {
                const Edge built = build_edge(id, t, move_due - now);
                if (built.to == kNoState) return false;
                edge = &(nodes_[id].chosen = built);
            }
            now = move_due;
        }
        if (trace != nullptr) trace->push_back({t, now});
        id = edge->to;
        if (edge->changes > 0)
            failure_due = set_hazards({changes_.data() + edge->first_change, edge->changes}, id, now);
        shift_offsets(*edge, shift);
    }
}

}  // namespace tokenrace::core
