#include "engine/net/constants.hpp"

#include <map>
#include <tuple>

#include "engine/net/survival.hpp"

namespace tokenrace::core {

bool is_constant(const Net& net, TransitionId t) {
    return net.role(t) == Role::constant ||
           (net.role(t) == Role::drawn && has_fixed_length(net.model().transitions[t].timing));
}

bool has_constants(const Net& net) {
    return std::ranges::any_of(net.present(), [&](TransitionId t) { return is_constant(net, t); });
}

Net foreseeing_net(const Net& net) {
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.uncontrollables()) {
        if (is_constant(net, t)) roles[t] = Role::constant;
    }
    return net.with_roles(std::move(roles));
}

std::vector<bool> find_chance_branches(const Net& net) {
    // Those with equal keys are enabled together and rank alike.
    std::map<std::vector<std::int64_t>, std::vector<TransitionId>> groups;
    for (const TransitionId t : net.present()) {
        if (!is_constant(net, t) || net.delay(t) > 0) continue;
        const Transition& transition = net.model().transitions[t];
        std::vector<std::int64_t> key{transition.priority, transition.weight > 0 ? 1 : 0};
        for (const auto arcs : {net.inputs(t), net.reads(t), net.inhibitors(t)}) {
            for (const Arc& arc : arcs) key.insert(key.end(), {arc.place, arc.weight});
            key.push_back(-1);
        }
        groups[key].push_back(t);
    }
    std::vector<bool> is_branch(net.transition_count());
    for (const auto& [key, group] : groups) {
        for (const TransitionId t : group) is_branch[t] = group.size() > 1;
    }
    return is_branch;
}

bool outlasts_self_loop(const Net& net, TransitionId t) {
    const auto touches = [](std::span<const Arc> arcs, PlaceId p) {
        return std::ranges::binary_search(arcs, p, {}, &Arc::place);
    };
    const auto is_looped = [&](const Arc& arc) {
        return std::ranges::any_of(net.watchers(arc.place), [&](TransitionId other) {
            return net.role(other) != Role::absent && touches(net.inputs(other), arc.place) &&
                   touches(net.outputs(other), arc.place) && (other != t || touches(net.reads(t), arc.place));
        });
    };
    return std::ranges::any_of(net.inputs(t), is_looped) || std::ranges::any_of(net.reads(t), is_looped);
}

void keep_contenders(const Net& net, std::vector<TransitionId>& due) {
    if (due.size() < 2) return;
    const auto rank = [&](TransitionId t) {
        const Transition& transition = net.model().transitions[t];
        return std::pair(transition.priority, transition.weight > 0);
    };
    const auto top = rank(std::ranges::max(due, {}, rank));
    std::erase_if(due, [&](TransitionId t) { return rank(t) < top; });
}

}  // namespace tokenrace::core
