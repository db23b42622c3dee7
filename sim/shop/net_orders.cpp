#include "sim/shop/net_orders.hpp"

#include "sim/shop/objective_sum.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {
namespace {

class OrderWatcher final : public FiringWatcher {
public:
    OrderWatcher(const Net& net, const ShopLayout& layout, Objective objective)
        : scale_(net.scale()),
          objective_(objective),
          meter_(order_layout(net, layout.shop)),
          seen_(layout.shop.jobs.size()) {
        const auto ticks = [&](double time) { return time < 0 ? -scale_.ticks(-time) : scale_.ticks(time); };
        for (const ShopJob& job : layout.shop.jobs) {
            jobs_.push_back({.executions = job.executions,
                             .release = ticks(job.release),
                             .due = job.due ? ticks(*job.due) : kNever,
                             .weight = job.weight});
        }
        for (TransitionId t = 0; t < layout.events.size(); ++t) {
            const std::vector<Arc>& outputs = net.model().transitions[t].outputs;
            ends_job_.push_back(std::ranges::count(outputs, kShopDonePlace, &Arc::place) > 0
                                    ? layout.events[t].job
                                    : kNoShopIndex);
        }
    }

    void see(const Schedule& firings, RunResult& result) override {
        if (result.outcome != Outcome::reached) return;
        std::ranges::fill(seen_, Seen{});
        for (const auto& [t, time] : firings) {
            if (const ShopIndex job = ends_job_[t]; job != kNoShopIndex)
                seen_[job] = {seen_[job].executions + 1, time};
        }
        ObjectiveSum sum(objective_, scale_, result.duration);
        for (ShopIndex job = 0; job < jobs_.size(); ++job) {
            if (!is_made(jobs_[job], seen_[job].executions)) continue;
            sum.add(jobs_[job], seen_[job].finish);
            meter_.add_order(job, seen_[job].finish, 0, jobs_[job].due);
        }
        result.objective = sum.ticks();
    }

    void move_totals_to(Totals& totals) override { meter_.move_to(totals); }

private:
    struct Seen {
        std::int64_t executions = 0;
        Time finish = 0;
    };

    TimeScale scale_;
    Objective objective_;
    ShopMeter meter_;
    std::vector<CompiledShop::Job> jobs_;
    std::vector<ShopIndex> ends_job_;  // by transition
    std::vector<Seen> seen_;
};

}  // namespace

ShopTotalsLayout order_layout(const Net& net, const Shop& shop) {
    return ShopTotalsLayout(shop, Usage::size(net) + net.transition_count() + 1);
}

WatcherFactory order_watchers(std::shared_ptr<const Net> net, std::shared_ptr<const ShopLayout> layout,
                              Objective objective) {
    return [net = std::move(net), layout = std::move(layout), objective] {
        return std::make_unique<OrderWatcher>(*net, *layout, objective);
    };
}

}  // namespace tokenrace::core
