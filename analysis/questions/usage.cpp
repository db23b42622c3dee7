#include "analysis/questions/usage.hpp"

#include "engine/shop/layout.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {
namespace {

void add_resources(const ShopLayout& layout, const Usage& sums, double ticks_in_unit,
                   Simulation::Usage& usage) {
    using Use = Simulation::ResourceUsage;
    constexpr std::array kByState{&Use::idle, &Use::busy, &Use::blocked, &Use::down};
    for (const ShopResource& resource : layout.shop.resources)
        usage.resources.push_back({resource.name, resource.count});
    for (const PlaceUse& use : layout.uses) {
        usage.resources[use.resource].*kByState.at(static_cast<std::size_t>(use.state)) +=
            use.amount * usage.tokens[use.place] * usage.time;
    }
    for (TransitionId t = 0; t < layout.events.size(); ++t) {
        if (layout.events[t].kind != ShopEvent::Kind::finish) continue;
        const double work = sums.work(t) / ticks_in_unit;
        for (const Claim& claim : layout.holds[layout.events[t].leaves.front()].claims)
            usage.resources[layout.stocks[claim.stock].resource].productive += claim.amount * work;
    }
    // Rounding may pass the bound, as may the share of a checkpoint whose work was not gathered.
    for (Use& use : usage.resources) use.productive = std::min(use.productive, use.busy);
}

}  // namespace

bool needs_work(const Problem& problem) {
    const auto& layout = problem.loaded->shop;
    return layout && std::ranges::any_of(problem.net->uncontrollables(), [&](TransitionId t) {
               return t < layout->events.size() && layout->events[t].kind == ShopEvent::Kind::finish;
           });
}

Simulation::Usage usage_of(const Problem& problem, const Totals& totals, std::uint64_t runs) {
    const Net& net = *problem.net;
    const Usage sums(net, totals);
    const auto count = static_cast<double>(runs);
    Simulation::Usage usage{sums.time() / net.scale().ticks_per_unit() / count};
    for (TransitionId t = 0; t < net.transition_count(); ++t)
        usage.firings.push_back(sums.firings(t) / count);
    for (PlaceId p = 0; p < net.place_count(); ++p)
        usage.tokens.push_back(sums.time() > 0 ? sums.token_time(p) / sums.time() : net.initial_marking()[p]);
    if (problem.loaded->shop)
        add_resources(*problem.loaded->shop, sums, net.scale().ticks_per_unit() * count, usage);
    return usage;
}

}  // namespace tokenrace::core
