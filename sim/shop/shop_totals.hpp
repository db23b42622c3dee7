// What a shop's runs add up, order by order and resource by resource.
#pragma once

#include "sim/shop/shop_state.hpp"
#include "sim/totals.hpp"

namespace tokenrace::core {

/// Where each figure lies in the `Totals`. Checkpoints store this layout, so it may only grow at its end.
struct ShopTotalsLayout {
    /// Of a job, over the runs that reached the goal and made it.
    enum Figure : std::uint8_t { made, finish, late, tardiness };
    static constexpr std::size_t kFigures = 4;
    /// Histograms of the numbers of the runs that ended so, for their least.
    static constexpr std::size_t kDeadlockedRuns = 0;
    static constexpr std::size_t kCutOffRuns = 1;

    explicit ShopTotalsLayout(const Shop& shop, std::size_t first_sum = 0)
        : first(first_sum), jobs(shop.jobs.size()), resources(shop.resources.size()) {}

    [[nodiscard]] std::size_t of_job(ShopIndex job, Figure figure) const {
        return first + kFigures * job + figure;
    }
    /// Like `time`, over all runs. Idle time is not summed: it is the rest.
    [[nodiscard]] std::size_t of_resource(ShopIndex resource, UnitUse use) const {
        return first + kFigures * jobs + kUnitUses * resource + static_cast<std::size_t>(use);
    }
    [[nodiscard]] std::size_t time() const { return first + kFigures * jobs + kUnitUses * resources; }
    /// The histogram of its finishes, each less the origin that `ShopMeter` was given.
    [[nodiscard]] static std::size_t finishes(ShopIndex job) { return 2 + std::size_t{job}; }

    std::size_t first, jobs, resources;
};

/// Sums the runs of one thread. Its memory is bounded, however many they are.
class ShopMeter {
public:
    explicit ShopMeter(const ShopTotalsLayout& layout);

    /// `origin` is no later than any finish of the job, and the same in every run.
    void add_order(ShopIndex job, Time finish, Time origin, Time due) {
        Sum* const sums = &sums_[ShopTotalsLayout::kFigures * job];
        sums[ShopTotalsLayout::made] += 1;
        sums[ShopTotalsLayout::finish] += static_cast<std::uint64_t>(finish);
        if (due != kNever) {
            sums[ShopTotalsLayout::late] += finish > due ? 1 : 0;
            sums[ShopTotalsLayout::tardiness] += static_cast<std::uint64_t>(std::max<Time>(finish - due, 0));
        }
        histograms_[ShopTotalsLayout::finishes(job)].add(finish - origin);
    }
    void add_unit(ShopIndex resource, const ShopUnit& unit, Time now) {
        Sum* const sums = &sums_[layout_.of_resource(resource, UnitUse::idle) - layout_.first];
        std::array<Time, kUnitUses> spent = unit.spent;
        spent[static_cast<std::size_t>(unit.use)] += now - unit.since;
        for (std::size_t use = 1; use < kUnitUses; ++use) sums[use] += static_cast<std::uint64_t>(spent[use]);
    }
    void add_run(std::uint64_t number, Outcome outcome, Time duration);
    void move_to(Totals& totals);

private:
    __extension__ using Sum = unsigned __int128;

    ShopTotalsLayout layout_;
    std::vector<Sum> sums_;  // from the layout's first
    std::vector<Histogram> histograms_;
};

}  // namespace tokenrace::core
