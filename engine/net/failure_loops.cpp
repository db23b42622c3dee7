#include "engine/net/failure_loops.hpp"

#include "engine/net/constants.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

bool moves_one_token(const Net& net, TransitionId t) {
    const auto is_single = [](std::span<const Arc> arcs) { return arcs.size() == 1 && arcs[0].weight == 1; };
    return is_single(net.inputs(t)) && is_single(net.outputs(t)) && !net.changes(t).empty() &&
           net.reads(t).empty() && net.inhibitors(t).empty();
}

}  // namespace

std::vector<FailureLoop> find_failure_loops(const Net& net) {
    std::vector<std::uint32_t> producers(net.place_count());
    std::vector<bool> may_have_to_be_low(net.place_count());
    for (const TransitionId t : net.present()) {
        for (const Arc& arc : net.outputs(t)) ++producers[arc.place];
        for (const Arc& arc : net.inhibitors(t)) may_have_to_be_low[arc.place] = true;
    }
    std::vector<FailureLoop> loops;
    std::vector<bool> is_down(net.place_count());
    for (const TransitionId failure : net.uncontrollables()) {
        if (!moves_one_token(net, failure) || is_constant(net, failure)) continue;
        const PlaceId up = net.inputs(failure)[0].place;
        const PlaceId down = net.outputs(failure)[0].place;
        if (is_down[up] || may_have_to_be_low[up] || producers[down] != 1 || net.goal_marking()[down] > 0 ||
            net.watchers(down).size() != 1) {
            continue;
        }
        const TransitionId repair = net.watchers(down)[0];
        if (!(net.is_move(repair) || net.is_uncontrollable(repair)) || !moves_one_token(net, repair) ||
            net.outputs(repair)[0].place != up) {
            continue;
        }
        is_down[down] = true;
        loops.push_back({up, down, failure, repair});
    }
    return loops;
}

Net without_failures(const Net& net, std::span<const FailureLoop> loops) {
    std::vector<Role> roles = net.roles();
    for (const FailureLoop& loop : loops) {
        roles[loop.failure] = Role::absent;
        if (net.initial_marking()[loop.down] == 0) roles[loop.repair] = Role::absent;
    }
    return net.with_roles(std::move(roles));
}

Marking repaired(MarkingView marking, std::span<const FailureLoop> loops) {
    Marking result(marking.begin(), marking.end());
    for (const FailureLoop& loop : loops) {
        result[loop.up] =
            static_cast<Tokens>(std::min(std::int64_t{result[loop.up]} + result[loop.down], kMaxTokens));
        result[loop.down] = 0;
    }
    return result;
}

}  // namespace tokenrace::core
