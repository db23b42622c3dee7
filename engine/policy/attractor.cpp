#include "engine/policy/attractor.hpp"

#include <numeric>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {

void Attractor::focus(std::span<const NodeId> members) {
    members_ = members;
    index_.resize(graph_->size());
    const auto count = static_cast<std::uint32_t>(members.size());
    for (std::uint32_t member = 0; member < count; ++member) index_[members[member]] = member;

    first_edge_.assign(1, 0);
    first_arrival_.assign(count + 2, 0);
    for (const NodeId node : members) {
        const std::span<const Edge> edges = graph_->edges(node);
        first_edge_.push_back(first_edge_.back() + static_cast<std::uint32_t>(edges.size()));
        for (const Edge& edge : edges) {
            if (is_member(edge.target)) ++first_arrival_[index_[edge.target] + 2];
        }
    }
    std::partial_sum(first_arrival_.begin(), first_arrival_.end(), first_arrival_.begin());
    arrivals_.resize(first_arrival_.back());
    exits_.clear();
    for (std::uint32_t member = 0; member < count; ++member) {
        const std::span<const Edge> edges = graph_->edges(members[member]);
        for (std::uint32_t edge = 0; edge < edges.size(); ++edge) {
            const NodeId target = edges[edge].target;
            if (is_member(target)) {
                arrivals_[first_arrival_[index_[target] + 1]++] = {member, edge};
            } else {
                exits_.push_back({member, edge});
            }
        }
    }
    permitted_.assign(first_edge_.back(), 1);
}

void Attractor::permit(const EdgeTest& test) {
    for (std::uint32_t member = 0; member < members_.size(); ++member) {
        if (!is_choice(member)) continue;
        std::size_t slot = first_edge_[member];
        for (const Edge& edge : graph_->edges(members_[member])) {
            permitted_[slot++] = test(members_[member], edge) ? 1 : 0;
        }
    }
}

void Attractor::steer(const NodeTest& is_target) {
    alive_.assign(members_.size(), 1);
    spread_back(is_target);
}

/// Marks the living members that lead to a target. A choice is changed only when no present one helps.
void Attractor::spread_back(const NodeTest& is_target) {
    throw_if_interrupted();
    reached_.assign(members_.size(), 0);
    queue_.clear();
    detours_.clear();
    const auto choice_of = [&](std::uint32_t member) -> auto& {
        return (*values_)[members_[member]].choice;
    };
    const auto offer = [&](const Arrival& arrival) {
        if (reached_[arrival.member] != 0 || alive_[arrival.member] == 0 || !is_permitted(arrival)) return;
        if (is_choice(arrival.member) && choice_of(arrival.member) != arrival.edge) {
            detours_.push_back(arrival);
        } else {
            reached_[arrival.member] = 1;
            queue_.push_back(arrival.member);
        }
    };
    for (const Arrival& exit : exits_) {
        if (is_target(graph_->edges(members_[exit.member])[exit.edge].target)) offer(exit);
    }
    for (std::size_t next = 0, next_detour = 0; next < members_.size();) {
        if (next < queue_.size()) {
            for (const Arrival& arrival : arrivals(queue_[next++])) offer(arrival);
        } else if (next_detour == detours_.size()) {
            return;
        } else if (const Arrival detour = detours_[next_detour++]; reached_[detour.member] == 0) {
            choice_of(detour.member) = detour.edge;
            offer(detour);
        }
    }
}

/// A chance dies with its first bad edge, and a choice with its last good one.
void Attractor::lose_edge(const Arrival& arrival) {
    if (is_permitted(arrival) && alive_[arrival.member] != 0 && --edges_to_lose_[arrival.member] == 0) {
        drop(arrival.member);
    }
}

void Attractor::drop(std::uint32_t member) {
    alive_[member] = 0;
    queue_.push_back(member);
}

void Attractor::steer_surely(const NodeTest& is_target) {
    const auto count = static_cast<std::uint32_t>(members_.size());
    std::vector<std::uint32_t> choices(count);
    alive_.assign(count, 1);
    edges_to_lose_.assign(count, 1);
    for (std::uint32_t member = 0; member < count; ++member) {
        choices[member] = (*values_)[members_[member]].choice;
        if (!is_choice(member)) continue;
        edges_to_lose_[member] = std::accumulate(permitted_.begin() + first_edge_[member],
                                                 permitted_.begin() + first_edge_[member + 1], 0U);
    }
    queue_.clear();
    for (const Arrival& exit : exits_) {
        if (!is_target(graph_->edges(members_[exit.member])[exit.edge].target)) lose_edge(exit);
    }
    do {
        while (!queue_.empty()) {
            const std::uint32_t dropped = queue_.back();
            queue_.pop_back();
            for (const Arrival& arrival : arrivals(dropped)) lose_edge(arrival);
        }
        spread_back(is_target);
        queue_.clear();
        for (std::uint32_t member = 0; member < count; ++member) {
            if (alive_[member] != 0 && reached_[member] == 0) drop(member);
        }
    } while (!queue_.empty());
    for (std::uint32_t member = 0; member < count; ++member) {
        if (alive_[member] == 0) (*values_)[members_[member]].choice = choices[member];
    }
}

}  // namespace tokenrace::core
