// How a shop's run stands against a deadline.
#pragma once

#include "sim/rare/ageing.hpp"
#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

/// Each resource must still do its load, and each job its route, at the mean times under failures. The slack
/// of either is the working time left before the deadline, less that. Immutable, so threads share one.
class ShopSlack {
public:
    ShopSlack(std::shared_ptr<const ShopPlant> plant, Time deadline);

    /// The time to the deadline less the least slack, in the shop's unit. The minimum is soft, so that what
    /// is nearly critical counts too. `paths` gets the same for each resource and each job.
    [[nodiscard]] double time_to_go(const ShopRun& run, std::vector<double>& paths) const;

private:
    struct WayFigures {
        double time = 0;     ///< With failures and set-up.
        double stretch = 1;  ///< Time for each unit of work.
        double tail = 0;     ///< The longest path from its end to the job's.
        /// Its work is `fixed` plus `scale` times a draw of `laws_[law]`.
        double fixed = 0, scale = 0;
        std::size_t law = 0;
    };
    /// A step with one way, which needs one resource. Most steps are such, and routes are walked often.
    struct Leg {
        ShopIndex resource = kNoShopIndex;  ///< None for any other step.
        ShopIndex next = 0;
        double amount = 0, time = 0, tail = 0;
    };
    struct Loads;

    [[nodiscard]] std::size_t law_of(const Timing& timing);
    [[nodiscard]] WayFigures figures_of(ShopIndex way);
    double find_tail(ShopIndex step);
    [[nodiscard]] double work_to_go(const ShopPart& part, Time now) const;
    void add_load(ShopIndex way, double time, double head, Loads& loads) const;
    double add_route(ShopIndex step, double count, double head, Loads& loads) const;

    std::shared_ptr<const ShopPlant> plant_;
    const CompiledShop* shop_;
    Time deadline_;
    double softness_ = 0;
    std::vector<Timing> timings_;
    std::vector<MeanResidual> laws_;
    std::vector<WayFigures> ways_;
    std::vector<double> tails_;                      // by step; negative until it is known
    std::vector<Leg> legs_;                          // by step
    std::vector<ShopIndex> best_ways_;               // by step
    std::vector<std::size_t> repairs_, recoveries_;  // in `laws_`, by resource and by operation
};

}  // namespace tokenrace::core
