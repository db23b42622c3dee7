#include "engine/search/state_archive.hpp"

namespace tokenrace::core {
namespace {

/// Of two states with one marking, whether the first dominates.
bool is_ahead(const SearchState& a, Time a_time, const SearchState& b, Time b_time) {
    if (a_time > b_time || !std::ranges::includes(b.asleep, a.asleep)) return false;
    // Equal markings give equal degrees, so the entries pair off.
    auto theirs = b.timed.clocks.begin();
    Tokens matched = 0;  // of *theirs
    for (const Clock& ours : a.timed.clocks) {
        for (Tokens left = ours.count; left > 0;) {
            if (a_time + ours.remaining > b_time + theirs->remaining) return false;
            const Tokens pairs = std::min(left, theirs->count - matched);
            left -= pairs;
            matched += pairs;
            if (matched < theirs->count) continue;
            ++theirs;
            matched = 0;
        }
    }
    return true;
}

}  // namespace

ByteView StateArchive::key_of(const SearchState& state) {
    packer_.clear().number(state.awaited).marking(state.timed.marking);
    if (space_->foresees()) packer_.clocks(state.timed.clocks, space_->quantum());
    return packer_.bytes();
}

bool StateArchive::dominates(const SearchState& state, Time time) {
    outdone_.clear();
    tested_marking_ = markings_.find(key_of(state));
    if (tested_marking_ == kNoState) return false;
    for (StateId* link = &first_[tested_marking_]; *link != kNoState;) {
        Node& node = nodes_[*link];
        if (is_retired(*link)) {
            *link = node.next;
            continue;
        }
        load_calendar(node, rival_);
        if (is_ahead(rival_, node.arrival.time, state, time)) return true;
        if (is_ahead(state, time, rival_, node.arrival.time)) outdone_.push_back(*link);
        link = &node.next;
    }
    return false;
}

StateId StateArchive::add(const SearchState& state, const Arrival& arrival) {
    if (tested_marking_ == kNoState) {
        tested_marking_ = markings_.insert(key_of(state)).id;
        first_.push_back(kNoState);
    }
    for (const StateId id : outdone_) nodes_[id].retired = true;
    nodes_.push_back(
        {arrival, tested_marking_, first_[tested_marking_], static_cast<std::uint32_t>(bytes_.size())});
    packer_.clear().clocks(state.timed.clocks, space_->quantum()).number(state.asleep.size());
    for (const TransitionId t : state.asleep) packer_.number(t);
    bytes_.insert(bytes_.end(), packer_.bytes().begin(), packer_.bytes().end());
    return first_[tested_marking_] = static_cast<StateId>(nodes_.size() - 1);
}

void StateArchive::load_calendar(const Node& node, SearchState& state) const {
    Unpacker unpacker(ByteView(bytes_).subspan(node.bytes));
    unpacker.clocks(space_->quantum(), state.timed.clocks);
    state.asleep.resize(unpacker.number());
    for (TransitionId& t : state.asleep) t = static_cast<TransitionId>(unpacker.number());
}

void StateArchive::load(StateId id, SearchState& state) const {
    Unpacker unpacker(markings_[nodes_[id].marking]);
    state.awaited = static_cast<std::int64_t>(unpacker.number());
    unpacker.marking(space_->net().place_count(), state.timed.marking);
    load_calendar(nodes_[id], state);
}

Schedule StateArchive::plan_through(Arrival last) const {
    Schedule plan;
    for (; last.parent != kNoState; last = nodes_[last.parent].arrival)
        plan.push_back({last.move, last.time});
    std::ranges::reverse(plan);
    return plan;
}

std::size_t StateArchive::bytes_used() const {
    return markings_.bytes_used() + first_.size() * sizeof(StateId) + nodes_.size() * sizeof(Node) +
           bytes_.size();
}

}  // namespace tokenrace::core
