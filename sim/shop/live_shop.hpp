// A shop's run beside the real shop: it is told what happens, and says what to start.
#pragma once

#include "sim/shop/shop_run.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace::core {

/// Times are in the shop's unit. Whatever throws InputError leaves it as it was.
class LiveShop {
public:
    /// Gives the run of a shop, with its policy. It is asked again for each order that is added.
    using Maker = std::function<ShopRun(const std::shared_ptr<const Shop>&, const ShopRunOptions&)>;

    struct Start {
        ShopIndex way = 0;
        std::vector<UnitId> units;
        double setup = 0;  ///< The mean.
    };
    /// Picks among the operations that are under way, or that can start. An empty field matches all.
    struct Pattern {
        std::optional<ShopIndex> job;
        std::optional<std::string> operation;
        std::optional<ShopIndex> resource;
        std::optional<Tokens> unit;
    };

    LiveShop(const std::shared_ptr<const Shop>& shop, Maker make, std::uint64_t seed);

    // Each first lets the time pass, in which nothing starts.
    void pass(double time);
    /// Of several parts in one operation, the one that started first.
    void finish(double time, const Pattern& pattern);
    void fail(double time, UnitId unit);
    void repair(double time, UnitId unit);
    void arrive(double time, ShopIndex job);
    /// `job` is released at `time`.
    void add(double time, ShopJob job);
    /// Takes back those of the latest starts that would stand in its way.
    void start(double time, const Pattern& pattern);

    /// What the policy starts now. That is taken to be done.
    [[nodiscard]] std::vector<Start> advise();
    /// When the clock alone may next give something to start.
    [[nodiscard]] std::optional<double> next_time() const;
    [[nodiscard]] const ShopRun& run() const { return run_; }
    [[nodiscard]] const Shop& shop() const { return run_.shop().shop(); }

private:
    /// In terms that outlast the adding of an order.
    struct Fact {
        enum class Kind : std::uint8_t { pass, start, finish, fail, repair, arrive };
        Kind kind = Kind::pass;
        double time = 0;
        ShopIndex index = 0;      // a way, a resource or a job
        std::int64_t number = 0;  // an execution or a unit
    };

    void require_open(double time) const;
    /// A copy of the run at that time.
    [[nodiscard]] ShopRun at(double time) const;
    void take(const Fact& fact);
    /// False for a start that cannot be made.
    static bool apply(ShopRun& run, const Fact& fact);
    [[nodiscard]] bool matches(const Pattern& pattern, ShopIndex way) const;

    Maker make_;
    std::uint64_t seed_;
    ShopRun run_;
    std::vector<Fact> facts_;
    std::vector<std::size_t> advised_;  // the facts of the latest advice that started something
};

}  // namespace tokenrace::core
