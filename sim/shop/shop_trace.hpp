// A run of a shop as a list of operations.
#pragma once

#include "sim/shop/shop_run.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace::core {

[[nodiscard]] UnitId unit_id(const CompiledShop& shop, ShopIndex unit);

/// Watches one run from its start.
class ShopTracer final : public ShopObserver {
public:
    explicit ShopTracer(const CompiledShop& shop) : units_(shop.resource_of.size()) {}

    void see(const ShopRun& run, Event event, ShopIndex index) override;
    /// Ends what is open at the run's time.
    [[nodiscard]] ShopTrace finish(const ShopRun& run) &&;
    /// By operation of the trace.
    [[nodiscard]] const std::vector<ShopIndex>& ways() const { return ways_; }

private:
    struct Unit {
        std::optional<ShopTrace::Span::Kind> kind;  // nothing while it is idle
        Time since = 0;
        std::optional<std::size_t> operation;
        std::vector<std::size_t> attempt;  // the spans of its present attempt at that operation
        std::optional<std::size_t> outage;
    };

    void begin_operation(const ShopRun& run, ShopIndex part);
    void close_span(const ShopRun& run, ShopIndex unit);
    void let_go(const ShopRun& run, ShopIndex unit);
    void close_outage(const ShopRun& run, ShopIndex unit);

    ShopTrace trace_;
    std::vector<Unit> units_;
    std::vector<std::size_t> operation_of_;  // by part
    std::vector<ShopIndex> ways_;
};

/// Does run `number` of `seed` to its end.
[[nodiscard]] ShopTrace trace_run(ShopRun& run, std::uint64_t seed, std::uint64_t number);

/// Of a run that has ended in one. Leaves `Deadlock::run` to the caller.
[[nodiscard]] Deadlock deadlock_of(const ShopRun& run);

}  // namespace tokenrace::core
