#include "sim/shop/shop_policy.hpp"

#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

WayRanking::WayRanking(const CompiledShop& shop) : firsts_{0}, positions_(shop.ways.size()) {
    order_.reserve(shop.ways.size());
    for (ShopIndex queue = 0; queue < shop.queues.size(); ++queue) {
        for (const ShopIndex way : shop.queues[queue]) {
            positions_[way] = static_cast<ShopIndex>(order_.size()) - firsts_.back();
            order_.push_back(way);
        }
        firsts_.push_back(static_cast<ShopIndex>(order_.size()));
    }
}

void WayRanking::sort_by(std::span<const double> priority) {
    for (ShopIndex queue = 0; queue + 1 < firsts_.size(); ++queue) sort_by(priority, queue);
}

void WayRanking::sort_by(std::span<const double> priority, ShopIndex queue) {
    const std::span ways(order_.data() + firsts_[queue], order_.data() + firsts_[queue + 1]);
    std::ranges::sort(ways, [&](ShopIndex a, ShopIndex b) {
        return priority[a] < priority[b] || (priority[a] == priority[b] && a < b);
    });
    for (ShopIndex position = 0; position < ways.size(); ++position) positions_[ways[position]] = position;
}

ShopPick ShopPolicy::pick(const ShopRun& run, ShopIndex queue, bool /*must*/) {
    return {run.first_startable(queue)};
}

}  // namespace tokenrace::core
