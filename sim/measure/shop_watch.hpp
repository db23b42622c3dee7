// A shop's run with the figures that `measure` reads of it.
#pragma once

#include "engine/expression/expression.hpp"
#include "sim/measure/gauge.hpp"
#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

/// Where a shop's figures are: those of each resource, then of each job, then of all jobs together.
struct ShopSignals {
    /// All but `queue` are shares of its units. A unit is starved whenever it could work and does not.
    enum Use : std::uint8_t { kBusy, kSetup, kBlocked, kStarved, kDown, kOffShift, kQueue, kUses };
    /// The first two have no value at an instant.
    enum Flow : std::uint8_t { kThroughput, kFlowTime, kWip, kFinished, kFlows };

    explicit ShopSignals(const Shop& shop) : resources(shop.resources.size()), jobs(shop.jobs.size()) {}

    [[nodiscard]] static std::size_t of_resource(std::size_t resource, std::size_t use) {
        return resource * kUses + use;
    }
    [[nodiscard]] std::size_t of_job(std::size_t job, std::size_t flow) const {
        return resources * kUses + job * kFlows + flow;
    }
    [[nodiscard]] std::size_t of_all(std::size_t flow) const { return of_job(jobs, flow); }
    [[nodiscard]] std::size_t size() const { return of_all(kFlows); }
    [[nodiscard]] bool is_momentary(std::size_t signal) const {
        return signal < of_job(0, 0) || (signal - of_job(0, 0)) % kFlows >= kWip;
    }

    std::size_t resources, jobs;
};

/// By signal: "saw.busy", "order.wip", "flow_time".
[[nodiscard]] std::vector<std::string> shop_signal_names(const Shop& shop);

/// A part waits in front of the first resource of its next operation, or of the one whose buffer holds it.
/// One that is blocked is still on its last resource. An endless supply is not counted.
class ShopWatch final : ShopObserver {
public:
    /// Endless jobs keep the run going when the others are done.
    ShopWatch(std::shared_ptr<const ShopPlant> plant, std::shared_ptr<ShopPolicy> policy,
              ShopRunOptions options);
    ShopWatch(const ShopWatch& other) : ShopObserver(), run_(other.run_), layout_(other.layout_) {
        *this = other;
    }
    ShopWatch& operator=(const ShopWatch& other);
    ~ShopWatch() override = default;

    /// These three throw NoAnswer when time stands still. `start` and `step` leave the instant complete.
    void start(std::uint64_t seed, std::uint64_t number);
    bool step(Time until);
    void advance_to(Time until) { run_.advance_to(until); }

    /// The variables of `expression` are signals that are momentary.
    [[nodiscard]] double value_of(const Expression& expression) const;
    /// Sets the amounts of the first readings, and the bases of flow times, for the time from the last call
    /// to `until`.
    void read(Time until, std::span<Sample> readings);
    [[nodiscard]] const ShopRun& run() const { return run_; }
    /// The watch follows whatever is done to it, but for a new start.
    [[nodiscard]] ShopRun& run() { return run_; }

private:
    struct JobReadings {
        std::int64_t unbegun = 0;
        std::int64_t finished_before = 0;
        double flow_before = 0;
        TimeIntegral inside, finished;
    };

    void see(const ShopRun& run, Event event, ShopIndex index) override;
    void follow_job(ShopIndex job);
    void add_waiting(ShopIndex queue, std::int64_t change);
    [[nodiscard]] double figure(std::size_t signal) const;
    void read_resources(Time until, std::span<Sample> readings);
    void read_jobs(Time until, std::span<Sample> readings);

    ShopRun run_;
    ShopSignals layout_;
    std::vector<TimeIntegral> queues_;
    std::vector<ShopIndex> waits_at_;  // by part: the queue that counts it
    std::vector<std::array<Time, kUnitUses>> units_before_;
    std::vector<JobReadings> jobs_;
    double inside_ = 0, finished_ = 0;
    Time last_exit_ = 0;
    std::uint64_t exits_at_once_ = 0;  // of endless jobs
};

/// Throws InputError: `expression`, which `option` gave, has no value at `time`.
[[noreturn]] void refuse_shop_value(std::string_view option, const Expression& expression,
                                    const CompiledShop& shop, Time time);

}  // namespace tokenrace::core
