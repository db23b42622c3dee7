#include "engine/search/goal_search.hpp"

#include <queue>

#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kNearbyMarkings = 500;
constexpr std::size_t kGlanceMarkings = 4000;
constexpr std::size_t kBytesBesideMarking = 96;
constexpr std::size_t kStepDownWalk = 0;
constexpr std::size_t kBestFirstWalk = 1;

}  // namespace

GoalSearch::GoalSearch(const Net& net, std::size_t max_states)
    : net_(&net),
      max_states_(std::min(max_states, kMaxSearchBytes / (net.place_count() + kBytesBesideMarking))),
      dead_(net, net.moves()),
      equation_(net, net.moves(), std::vector<std::int64_t>(net.moves().size(), 1)),
      nodes_(net.place_count()) {}

StateId GoalSearch::intern(MarkingView marking) {
    const StateId id = nodes_.id_of(marking);
    if (nodes_[id].firings_left != kNotComputed) return id;
    std::int64_t left = kNoWay;
    if (net_->satisfies_constraints(marking)) {
        if (net_->is_goal(marking)) {
            left = 0;
        } else if (const auto least = equation_.minimum(marking, 0, dead_.at(marking))) {
            left = std::max<std::int64_t>(*least, 1);
        }
    }
    nodes_[id].firings_left = left;
    return id;
}

StateId GoalSearch::enter(MarkingView marking) {
    if (nodes_.clear_if_full()) walks_ = {};
    return intern(marking);
}

void GoalSearch::start_walk(std::vector<Visit>& visits, StateId from, std::size_t kind) {
    if (++walks_[kind] == 0) {
        for (StateId id = 0; id < nodes_.size(); ++id) nodes_[id].visit[kind] = 0;
        walks_[kind] = 1;
    }
    nodes_[from].visit[kind] = walks_[kind];
    visits.assign(1, {from, 0, kNoTransition});
}

// Later moves come first: they tend to finish work, which frees resources and meets known markings sooner.
template <class Stop>
bool GoalSearch::expand(std::vector<Visit>& visits, std::size_t index, std::size_t kind, Stop stop) {
    throw_if_interrupted();
    nodes_.load(visits[index].id, marking_);
    for (auto move = net_->moves().rbegin(); move != net_->moves().rend(); ++move) {
        if (!net_->enabled(*move, marking_)) continue;
        net_->fire(*move, marking_);
        const StateId next = intern(marking_);
        net_->unfire(*move, marking_);
        Node& node = nodes_[next];
        if (node.firings_left == kNoWay || node.visit[kind] == walks_[kind]) continue;
        node.visit[kind] = walks_[kind];
        visits.push_back({next, static_cast<std::uint32_t>(index), *move});
        if (stop(node.firings_left)) return true;
    }
    return false;
}

void GoalSearch::append_path(const std::vector<Visit>& visits, std::size_t index, Way* way) {
    if (way == nullptr) return;
    const auto start = static_cast<std::ptrdiff_t>(way->size());
    for (; index != 0; index = visits[index].parent) way->push_back(visits[index].move);
    std::reverse(way->begin() + start, way->end());
}

// The nearest marking that needs fewer firings.
StateId GoalSearch::step_down(StateId from, Way* way) {
    const std::int64_t left = nodes_[from].firings_left;
    start_walk(nearby_, from, kStepDownWalk);
    for (std::size_t i = 0; i < nearby_.size() && nearby_.size() <= std::min(kNearbyMarkings, max_states_);
         ++i) {
        if (expand(nearby_, i, kStepDownWalk, [&](std::int64_t next) { return next < left; })) {
            append_path(nearby_, nearby_.size() - 1, way);
            return nearby_.back().id;
        }
    }
    return kNoState;
}

// It never backtracks, so every marking on the way shares the result.
bool GoalSearch::descend(StateId from, Way* way) {
    if (nodes_[from].firings_left > static_cast<std::int64_t>(max_states_)) return false;
    if (way != nullptr && !descend(from, nullptr)) return false;
    std::vector<StateId> passed;
    StateId here = from;
    while (here != kNoState && nodes_[here].firings_left > 0 && (way != nullptr || !nodes_[here].descends)) {
        passed.push_back(here);
        here = step_down(here, way);
    }
    const bool arrives = here != kNoState && nodes_[here].descends.value_or(true);
    for (const StateId id : passed) nodes_[id].descends = arrives;
    return arrives;
}

Verdict GoalSearch::search(StateId from, std::size_t limit, Way* way) {
    std::int64_t record = nodes_[from].firings_left;
    if (record == kNoWay) return Verdict::no;
    if (descend(from, way)) return Verdict::yes;
    if (record > static_cast<std::int64_t>(max_states_)) return Verdict::unknown;

    using Open = std::pair<std::int64_t, std::size_t>;  // fewest firings left, then the oldest visit
    std::priority_queue<Open, std::vector<Open>, std::greater<>> open;
    std::vector<Visit> visits;
    start_walk(visits, from, kBestFirstWalk);
    for (open.emplace(record, 0); !open.empty();) {
        const auto [left, index] = open.top();
        open.pop();
        if (left < record) {
            record = left;
            if (descend(visits[index].id, nullptr)) {
                append_path(visits, index, way);
                descend(visits[index].id, way);
                return Verdict::yes;
            }
        }
        if (visits.size() > limit) return Verdict::unknown;
        expand(visits, index, kBestFirstWalk, [&](std::int64_t next) {
            open.emplace(next, visits.size() - 1);
            return false;
        });
    }
    return Verdict::no;
}

Verdict GoalSearch::reaches_goal(MarkingView marking, Effort effort) {
    const StateId id = enter(marking);
    const auto level = static_cast<std::size_t>(effort);
    if (!nodes_[id].verdict[level]) {
        const std::size_t limit =
            effort == Effort::full ? max_states_ : std::min(max_states_, kGlanceMarkings);
        const Verdict verdict = search(id, limit, nullptr);
        nodes_[id].verdict[level] = verdict;
    }
    return nodes_[id].verdict[level].value_or(Verdict::unknown);
}

std::vector<TransitionId> GoalSearch::way_to_goal(MarkingView marking) {
    Way way;
    search(enter(marking), max_states_, &way);
    return way;
}

std::optional<std::int64_t> GoalSearch::firings_left(MarkingView marking) {
    const std::int64_t left = nodes_[enter(marking)].firings_left;
    return left == kNoWay ? std::nullopt : std::optional(left);
}

}  // namespace tokenrace::core
