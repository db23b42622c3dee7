#include "sim/tuning/adaptation.hpp"

#include "sim/tuning/plan_starts.hpp"

namespace tokenrace::core {
namespace {

/// The least is the most urgent.
float urgency_of(const ShopTraits& traits, ShopIndex way) {
    constexpr float kLeadTimeFactor = 2;
    const float left = traits.ways[way].work_left;
    if (traits.has_dates) return traits[Trait::due][way] - kLeadTimeFactor * left;
    if (traits.objective != Objective::flow) return -left;
    return kLeadTimeFactor * traits.ways[traits.shop.jobs[traits.shop.ways[way].job].first_way].work_left -
           left;
}

/// As if the operations had started evenly over the shop's span.
PolicyParameters parameters_in_order(const ShopTraits& traits, const WayOrder& order) {
    ShopPlan plan;
    const double gap = traits.span * traits.pace / traits.shop.scale.ticks_per_unit() /
                       static_cast<double>(order.size() + 1);
    for (const ShopIndex way : order)
        plan.operations.push_back(
            {.way = way, .start = gap * static_cast<double>(plan.operations.size() + 1)});
    return parameters_of(traits, plan, Adherence::firm);
}

}  // namespace

TunedPolicy completed(const ShopTraits& traits, TunedPolicy policy, const std::vector<bool>& is_known) {
    constexpr std::ptrdiff_t kNeighboursOnEachSide = 3;
    if (std::holds_alternative<DispatchRule>(policy) || std::ranges::count(is_known, false) == 0)
        return policy;
    if (const auto* order = std::get_if<WayOrder>(&policy)) policy = parameters_in_order(traits, *order);
    auto& parameters = std::get<PolicyParameters>(policy);
    const std::span<float> offsets = parameters[Offsets::way_priority],
                           of_jobs = parameters[Offsets::job_priority];
    std::vector<std::pair<float, float>> known;  // urgency and offset
    for (ShopIndex way = 0; way < offsets.size(); ++way) {
        if (is_known[way])
            known.emplace_back(urgency_of(traits, way), offsets[way] + of_jobs[traits.shop.ways[way].job]);
    }
    std::ranges::sort(known);
    for (ShopIndex way = 0; way < offsets.size() && !known.empty(); ++way) {
        if (is_known[way]) continue;
        const std::ptrdiff_t at =
            std::ranges::lower_bound(known, std::pair(urgency_of(traits, way), 0.0F)) - known.begin();
        const std::ptrdiff_t first = std::max<std::ptrdiff_t>(at - kNeighboursOnEachSide, 0),
                             end = std::min(at + kNeighboursOnEachSide, std::ssize(known));
        float sum = 0;
        for (std::ptrdiff_t other = first; other < end; ++other) sum += known[other].second;
        offsets[way] = sum / static_cast<float>(end - first) - of_jobs[traits.shop.ways[way].job];
        if (traits.has_alternatives) parameters[Offsets::way_shun][way] = 0;
    }
    return policy;
}

TunedPolicy carried_over(const ShopTraits& from, const TunedPolicy& policy, const ShopTraits& to) {
    std::vector<bool> is_known(from.ways.size(), true);
    is_known.resize(to.ways.size(), false);
    const auto* old = std::get_if<PolicyParameters>(&policy);
    if (old == nullptr) return completed(to, policy, is_known);
    PolicyParameters parameters(to);
    parameters.sees_far = old->sees_far;
    std::copy_n(old->values.begin(), kWeightNames.size(), parameters.values.begin());
    for (std::size_t index = 0; index < kOffsetNames.size(); ++index) {
        const auto list = static_cast<Offsets>(index);
        std::copy_n((*old)[list].begin(), std::min((*old)[list].size(), parameters[list].size()),
                    parameters[list].begin());
    }
    return completed(to, std::move(parameters), is_known);
}

}  // namespace tokenrace::core
