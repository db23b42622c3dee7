// How a shop's resources choose. A policy chooses; the run drives.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/shop/compiled_shop.hpp"
#include "sim/run.hpp"

namespace tokenrace::core {

class ShopRun;

/// A fixed order of the ways of each queue. A run finds the first that waits in constant time.
class WayRanking {
public:
    /// In the order of the ways' numbers, which is that of the jobs.
    explicit WayRanking(const CompiledShop& shop);

    /// The least `priority[way]` first, and the lower way in a tie. Allocates nothing.
    void sort_by(std::span<const double> priority);
    /// The same for one queue.
    void sort_by(std::span<const double> priority, ShopIndex queue);

    [[nodiscard]] std::span<const ShopIndex> ways(ShopIndex queue) const {
        return {order_.data() + firsts_[queue], order_.data() + firsts_[queue + 1]};
    }
    [[nodiscard]] ShopIndex way_at(ShopIndex queue, ShopIndex position) const {
        return order_[firsts_[queue] + position];
    }
    [[nodiscard]] ShopIndex position(ShopIndex way) const { return positions_[way]; }

private:
    std::vector<ShopIndex> firsts_;  // by queue, in `order_`
    std::vector<ShopIndex> order_;
    std::vector<ShopIndex> positions_;  // by way
};

struct ShopPick {
    /// A way that can start, as a rule one of the queue that was asked; or kWait.
    Choice way = kWait;
    /// With kWait, when to ask again at the latest. 0: after the next event anywhere. In any case the queue
    /// is asked when a part comes to it or a unit that it needs comes free, so kNever is the cheapest hold.
    Time until = kNever;
};

/// On its own, it starts the first way of its ranking that can start, at no cost of a call. A class that
/// derives from it turns on the calls that it wants.
///
/// One object serves one thread, and all the copies of a run. What it must remember of one history goes in
/// the run's notes, which are copied with the run. It may read ages and laws, never a clock's length.
class ShopPolicy {
public:
    explicit ShopPolicy(std::shared_ptr<const WayRanking> order) : ranking(std::move(order)) {}
    ShopPolicy(const ShopPolicy&) = delete;
    ShopPolicy& operator=(const ShopPolicy&) = delete;
    virtual ~ShopPolicy() = default;

    /// If `picks`: what `queue` starts now. The queues are asked in order, each again after it has started
    /// something, and only when a part waits and the resources that all its ways need are at hand; even so,
    /// no way may be able to start. `must` says that nothing is left to wait for: if every queue still
    /// holds, the run starts the first way that can.
    virtual ShopPick pick(const ShopRun& run, ShopIndex queue, bool must);

    /// If `watches`: a part has come to `step` (+1), or left it (-1). When a run takes the policy on, each
    /// part that waits comes anew.
    virtual void note_waiting(const ShopRun& /*run*/, ShopIndex /*step*/, int /*change*/) {}

    /// It may change between runs, if `ShopRun::start` follows.
    std::shared_ptr<const WayRanking> ranking;
    bool picks = false;
    bool watches = false;
    std::vector<Time> first_notes;  ///< What the run's notes begin as.
};

/// Called once for each thread.
using ShopPolicyFactory = std::function<std::shared_ptr<ShopPolicy>()>;

}  // namespace tokenrace::core
