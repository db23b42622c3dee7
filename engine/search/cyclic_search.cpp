#include "engine/search/cyclic_search.hpp"

namespace tokenrace::core {
namespace {

/// A sweep stays this many turns in a group whose best successors bring the goal no nearer.
constexpr std::size_t kTurnsInGroup = 12;
constexpr std::size_t kTurnsInLastGroup = 1000;
/// A state ranks by its time, plus this share of its bound, plus the rest of a typical resource's.
constexpr double kShareOfBound = 0.98;

}  // namespace

CyclicSearch::CyclicSearch(const Expander& expander, CyclicShape shape)
    : expander_(expander), shape_(std::move(shape)), left_(expander.space().net().place_count()) {
    if (shape_.chancy.empty()) return;
    const NetStructure& structure = *expander.space().structure();
    const std::int64_t fewest =
        WorkLeft(structure, shape_.chancy, WorkLeft::Method::equation)(structure.start());
    chances_left_.emplace(WorkLeft::reaching(structure, shape_.chancy, fewest));
}

void CyclicSearch::restart(const TimedState& start) {
    states_.clear();
    holders_.clear();
    nodes_.clear();
    groups_.clear();
    cursor_ = ceiling_ = kNever;
    turns_ = 0;
    best_ = kNoState;
    best_cost_ = {kNever, kNever};
    is_full_ = false;
    next_ = {start, 0, {}};
    least_chances_ = left_at(next_).chances;
    consider(next_, {{kNoTransition, 0}, kNoState, kNoState, 0, kNever}, 0);
}

CyclicSearch::Left CyclicSearch::left_at(const SearchState& state) {
    left_.clear_if_full();
    Left& left = left_[left_.id_of(state.timed.marking)];
    if (left.firings < 0)
        left = {expander_.firings_left(state), chances_left_ ? (*chances_left_)(state.timed.marking) : 0};
    return left;
}

bool CyclicSearch::is_dead(MarkingView marking) {
    return shape_.dead_ends != nullptr &&
           shape_.dead_ends->reaches_goal(marking, Effort::glance) == Verdict::no;
}

std::optional<CyclicSearch::Open> CyclicSearch::consider(const SearchState& state, Node node, Time floor) {
    const Time time = node.arrival.time;
    const ByteView bytes = packer_.clear().number(state.awaited).state(state.timed, 1).bytes();
    if (const StateId known = states_.find(bytes); known != kNoState) {
        const Node& holder = nodes_[holders_[known]];
        if (std::pair(holder.chances, holder.arrival.time) <= std::pair(node.chances, time)) return {};
    }
    const bool is_goal = expander_.space().net().is_goal(state.timed.marking);
    const Left left = is_goal ? Left{0, 0} : left_at(state);
    if (left.firings >= kNever || left.chances >= kNever) return {};
    const Time time_left = is_goal ? 0 : expander_.time_left()(state.timed);
    const Cost cost{node.chances + left.chances, std::max(floor, time + time_left)};
    if (cost.second >= ceiling_ || cost >= best_cost_) return {};
    node.group = std::min(node.group, left.firings);

    const auto id = static_cast<StateId>(nodes_.size());
    if (is_goal || (id > 0 && nodes_.front().group - node.group >= shape_.window)) {
        if (!is_goal && is_dead(state.timed.marking)) return {};
        nodes_.push_back(node);
        std::tie(best_, best_cost_, best_is_goal_) = std::tuple(id, cost, is_goal);
        return {};
    }
    if (id >= shape_.max_states ||
        states_.bytes_used() + id * (sizeof(Node) + sizeof(Open)) > shape_.max_bytes) {
        is_full_ = true;
        return {};
    }
    node.state = states_.insert(bytes).id;
    holders_.resize(states_.size());
    holders_[node.state] = id;
    nodes_.push_back(node);
    const double rank = static_cast<double>(time) + kShareOfBound * static_cast<double>(time_left) +
                        (1 - kShareOfBound) * expander_.time_left().typical();
    const Open open{cost.first, rank, id, cost.second};
    std::vector<Open>& group = groups_[node.group];
    group.push_back(open);
    std::ranges::push_heap(group, std::greater{});
    return open;
}

bool CyclicSearch::expand(const Open& open) {
    const Node from = nodes_[open.node];
    Unpacker unpacker(states_[from.state]);
    state_.awaited = static_cast<std::int64_t>(unpacker.number());
    unpacker.state(expander_.space().net().place_count(), 1, state_.timed);
    if (is_dead(state_.timed.marking)) return true;

    std::optional<Open> best;
    const auto offers = expander_.offers(state_, Expander::Moves::all);
    for (std::size_t index = 0; index < offers.size(); ++index) {
        const auto [wait, t, is_drawn] = offers[index];
        if (from.arrival.time + wait >= ceiling_ || !expander_.step(state_, index, next_)) continue;
        const std::int64_t chances = from.chances + (shape_.chancy.empty() ? 0
                                                     : is_drawn            ? 1
                                                                           : shape_.chancy[t]);
        const std::optional<Open> made = consider(
            next_, {{t, from.arrival.time + wait}, open.node, kNoState, chances, from.group}, open.bound);
        if (made && (!best || *made < *best)) best = made;
    }
    return best && nodes_[best->node].group == from.group;
}

std::uint64_t CyclicSearch::advance(std::uint64_t work, Time ceiling,
                                    const std::function<bool()>& must_stop) {
    ceiling_ = ceiling;
    std::uint64_t done = 0;
    while (!groups_.empty() && !is_full_ && done < work && !must_stop()) {
        auto group = groups_.lower_bound(cursor_);
        if (group == groups_.end()) group = groups_.begin();
        if (group->first != cursor_) turns_ = 0;
        cursor_ = group->first;
        const bool is_last = std::next(group) == groups_.end();
        std::ranges::pop_heap(group->second, std::greater{});
        const Open open = group->second.back();
        group->second.pop_back();
        if (group->second.empty()) groups_.erase(group);
        if (open.bound >= ceiling_ || Cost(open.chances, open.bound) >= best_cost_ ||
            holders_[nodes_[open.node].state] != open.node) {
            continue;
        }
        ++done;
        if (!expand(open) || ++turns_ >= (is_last ? kTurnsInLastGroup : kTurnsInGroup)) {
            --cursor_;
            turns_ = 0;
        }
    }
    return done;
}

CyclicSearch::Way CyclicSearch::way() const {
    if (!has_way()) return {};
    Way way{{}, {}, nodes_[best_].chances, best_is_goal_};
    for (StateId id = best_; nodes_[id].parent != kNoState; id = nodes_[id].parent) {
        way.firings.push_back(nodes_[id].arrival);
        way.progress.push_back(nodes_.front().group - nodes_[id].group);
    }
    std::ranges::reverse(way.firings);
    std::ranges::reverse(way.progress);
    return way;
}

}  // namespace tokenrace::core
