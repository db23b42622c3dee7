#include "sim/shop/shop_simulator.hpp"

#include "sim/shop/objective_sum.hpp"
#include "sim/shop/shop_totals.hpp"

namespace tokenrace::core {
namespace {

class StartLister final : public ShopObserver {
public:
    explicit StartLister(Schedule& starts) : starts_(starts) {}

    void see(const ShopRun& run, Event event, ShopIndex part) override {
        if (event == Event::start) starts_.push_back({run.state().parts[part].way, run.now()});
    }

private:
    Schedule& starts_;
};

class ShopSimulator final : public Simulator {
public:
    ShopSimulator(ShopRun run, std::uint64_t seed)
        : run_(std::move(run)), seed_(seed), meter_(ShopTotalsLayout(run_.shop().shop())) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) {
            run_.start(seed_, first);
            run_.advance_to(kNever);
            result = run_.result();
            add_up(first++, result);
        }
    }

    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        StartLister lister(firings);
        ShopRun watched = run_;
        watched.set_observer(&lister);
        watched.start(seed_, number);
        watched.advance_to(kNever);
        return watched.result();
    }

    void move_totals_to(Totals& totals) override { meter_.move_to(totals); }

private:
    void add_up(std::uint64_t number, const RunResult& result) {
        const CompiledShop& shop = run_.shop();
        const ShopState& state = run_.state();
        meter_.add_run(number, result.outcome, result.duration);
        for (ShopIndex unit = 0; unit < state.units.size(); ++unit)
            meter_.add_unit(shop.resource_of[unit], state.units[unit], state.now);
        for (ShopIndex index = 0; result.outcome == Outcome::reached && index < shop.jobs.size(); ++index) {
            const CompiledShop::Job& job = shop.jobs[index];
            if (!is_made(job, state.jobs[index].finished)) continue;
            meter_.add_order(index, state.jobs[index].finish, opening_time(job), job.due);
        }
    }

    ShopRun run_;
    std::uint64_t seed_;
    ShopMeter meter_;
};

}  // namespace

SimulatorFactory shop_simulators(std::shared_ptr<const ShopPlant> plant, ShopPolicyFactory policies,
                                 const ShopRunOptions& options, std::uint64_t seed) {
    return [plant = std::move(plant), policies = std::move(policies), options, seed] {
        return std::make_unique<ShopSimulator>(ShopRun(plant, policies(), options), seed);
    };
}

}  // namespace tokenrace::core
