#include "sim/replay.hpp"

#include <utility>

namespace tokenrace::core {
namespace {

constexpr Time kLongestReplayedDelay = Time{1} << 56;

}  // namespace

bool Replay::suits(const Net& net, const Controller& controller, const RunOptions& options) {
    return controller.is_replayable() && options.tuning.cache_bytes > 0 &&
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
      watch_(net, options, false) {}

bool Replay::is_full() const {
    return regions_.bytes_used() + failures_.bytes_used() +
               nodes_.size() * (sizeof(Node) + 2 * sizeof(Detail)) + failure_edges_.size() * sizeof(Edge) +
               threats_.item_count() * sizeof(Threat) + notes_after_.item_count() * sizeof(std::int64_t) >
           options_.tuning.cache_bytes / 2;  // vectors grow by doubling
}

void Replay::forget() {
    pays_ = firings_served_ > 2 * nodes_.size();
    firings_served_ = 0;
    regions_ = failures_ = {};
    nodes_ = {};
    details_ = {};
    failure_edges_ = {};
    threats_ = {};
    notes_after_ = {};
}

void Replay::add_node(TransitionId last) {
    const Net& net = *net_;
    Node node{{}, 0, kNever, 0, false, outcome_at(net, next_.marking)};
    Detail detail;
    if (!node.end) {
        const Decision decision = checked_decision(net, *controller_, {next_, last}, notes_);
        detail.choice = decision.transition;
        node.guessed = decision.guessed;
        if (decision.transition != kNoTransition) {
            const Time wait = next_.wait_for(decision.transition);
            node.whole_wait = wait - wait % grain_;
            node.wait_offset = static_cast<std::uint8_t>(std::ranges::find(next_offsets_, wait % grain_) -
                                                         next_offsets_.begin());
        } else if (decision.hopeless) {
            node.end = outcome_when_stuck(net, next_.marking, true);
        }
    }
    for (const Clock& clock : next_.clocks) {
        if (options_.memory == Memory::restart || clock.remaining == 0) continue;
        detail.all_run_out = std::max(detail.all_run_out, (clock.remaining / grain_ + 1) * grain_);
    }
    std::vector<Threat> threats;
    for (const TransitionId t : net.uncontrollables()) {
        const double share = net.rate(t) * net.degree(t, next_.marking);
        if (share > 0) threats.push_back({t, node.hazard += share});
    }
    nodes_.push_back(node);
    details_.push_back(detail);
    threats_.append(threats);
    notes_after_.append(notes_);
}

StateId Replay::intern(TransitionId last) {
    region_clocks_ = next_.clocks;
    for (Clock& clock : region_clocks_) {
        const auto offset =
            std::ranges::find(next_offsets_, clock.remaining % grain_) - next_offsets_.begin();
        clock.remaining = ((clock.remaining / grain_) << kOffsetBits) + offset;
    }
    packer_.clear().marking(next_.marking).clocks(region_clocks_, 1).number(last);
    for (const std::int64_t note : notes_) packer_.number(note);
    if (const StateId known = regions_.find(packer_.bytes()); known != kNoState) return known;
    add_node(last);  // first, as it may throw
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
    edge.to = intern(t);
    return edge;
}

// The region reached depends on the whole grains of the wait, and on where the rest lies among the offsets.
Replay::Edge Replay::failure_edge(StateId from, Time wait, double target) {
    const std::span<const Threat> threats = threats_[from];
    std::size_t drawn = 0;
    for (const Threat& threat : threats.first(threats.size() - 1))
        drawn += threat.hazard_so_far <= target ? 1 : 0;
    packer_.clear().number(from).number(drawn);
    if (wait < details_[from].all_run_out) {
        const Time rest = wait % grain_;
        std::uint64_t position = 0;
        for (std::uint32_t i = 0; i <= offset_count_; ++i)
            position += (offsets_[i] < rest) + (offsets_[i] <= rest);
        packer_.number(wait / grain_).number(position);
    }
    if (const StateId known = failures_.find(packer_.bytes()); known != kNoState)
        return failure_edges_[known];
    const std::vector key(packer_.bytes().begin(), packer_.bytes().end());
    const Edge edge = build_edge(from, threats[drawn].transition, wait);
    if (edge.to != kNoState) {
        failures_.insert(key);
        failure_edges_.push_back(edge);
    }
    return edge;
}

inline void Replay::shift_offsets(const Edge& edge, Time shift) {
    offset_count_ = edge.offsets;
    if (edge.offsets == 0) return;
    const std::array<Time, kMostOffsets> old = offsets_;
    std::uint64_t sources = edge.sources;
    for (std::uint32_t i = 1; i <= edge.offsets; ++i, sources >>= kOffsetBits) {
        const Time offset = old[sources % kMostOffsets] - shift;
        offsets_[i] = offset < 0 ? offset + grain_ : offset;
    }
}

const Marking& Replay::marking_of(StateId id) {
    Unpacker(regions_[id]).marking(net_->place_count(), state_.marking);
    return state_.marking;
}

std::optional<RunResult> Replay::run(std::uint64_t number) {
    if (pays_ && is_full()) forget();
    if (!pays_) return std::nullopt;
    if (nodes_.empty()) {
        next_ = fresh_state(*net_, net_->initial_marking());
        next_offsets_.assign(1, 0);
        notes_.clear();
        intern(kNoTransition);
    }
    Stream stream(options_.seed, number);
    HazardBudget budget;
    budget.renew(stream);
    offset_count_ = 0;
    const Time limit = time_limit(options_);
    std::uint64_t next_check = watch_.next_check(0);
    Time checked_at = 0;
    RunResult result;
    const auto ended = [&](Outcome outcome) {
        firings_served_ += result.firings;
        return RunResult{outcome, result.deviated, result.guesses, result.duration, result.firings};
    };
    for (StateId id = 0;; ++result.firings) {
        const Node& node = nodes_[id];  // building an edge moves it
        if (node.end) return ended(*node.end);
        if (result.firings == next_check) [[unlikely]] {
            const bool stood_still = std::exchange(checked_at, result.duration) == result.duration;
            if (const auto outcome = watch_.check(marking_of(id), result.firings, stood_still))
                return ended(*outcome);
            next_check = watch_.next_check(result.firings);
        }
        result.guesses += node.guessed ? 1 : 0;
        Time shift = offsets_[node.wait_offset];
        Time wait = node.whole_wait + shift;
        Edge edge = node.chosen;
        const bool fails = node.hazard > 0 && !budget.survives(node.hazard, wait);
        if (fails) {
            wait = budget.ticks_to_firing(node.hazard, wait);
            shift = wait % grain_;
            edge = failure_edge(id, wait, stream.uniform() * node.hazard);
            budget.renew(stream);
        } else if (edge.to == kNoState) [[unlikely]] {
            if (wait >= kNever) return ended(outcome_when_stuck(*net_, marking_of(id)));
            edge = build_edge(id, details_[id].choice, wait);
            nodes_[id].chosen = edge;
        }
        if (edge.to == kNoState) return std::nullopt;
        if (result.duration + wait > limit) return ended(Outcome::cut_off);
        result.duration += wait;
        result.deviated = result.deviated || fails;
        shift_offsets(edge, shift);
        id = edge.to;
    }
}

}  // namespace tokenrace::core
