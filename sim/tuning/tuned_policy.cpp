#include "sim/tuning/tuned_policy.hpp"

#include "sim/tuning/scored_policy.hpp"

namespace tokenrace::core {

ShopPolicyFactory tuned_policies(const std::shared_ptr<const ShopTraits>& traits, const TunedPolicy& policy) {
    if (const auto* rule = std::get_if<DispatchRule>(&policy)) return rule_policies(traits->shop, *rule);
    if (const auto* order = std::get_if<WayOrder>(&policy)) return plan_followers(traits, *order);
    return
        [traits, parameters = std::make_shared<const PolicyParameters>(std::get<PolicyParameters>(policy))] {
            return std::make_shared<ScoredPolicy>(traits, *parameters);
        };
}

}  // namespace tokenrace::core
