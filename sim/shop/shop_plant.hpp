// What every run of one shop reads: the compiled shop, with the tables that make its events cheap.
#pragma once

#include <memory>

#include "engine/shop/compiled_shop.hpp"
#include "sim/shop/bit_row.hpp"
#include "sim/shop/shop_state.hpp"

namespace tokenrace::core {

/// A law of time, ready to draw ticks from.
struct TickLaw {
    double exponential_mean = 0;    ///< In ticks, if the law is exponential.
    const Timing* other = nullptr;  ///< If it is neither that nor fixed.
    Time fixed = kBeyondRuns;
    Time nominal = kBeyondRuns;  ///< The mean, unless it is an uptime.
};

/// Immutable, so threads share one.
class ShopPlant {
public:
    struct Failures {
        TickLaw uptime, repair;
    };
    struct Setup {
        Time mean = 0;
        bool is_fixed = true;  ///< Nor does a table of changeovers apply.
    };
    struct Queue {
        BitRow ways;  ///< By their position in the policy's ranking.
        BitRow idle;  ///< The units of a pool.
        ShopIndex crew = kNoShopIndex;
        bool fails_busy = false;
        bool needs_only_one = true;  ///< Each of its ways needs one of its units, and nothing else.
        bool needs_alike = true;     ///< Its ways all have the same needs.
        bool has_changeovers = false;
    };
    /// All that the events of a plain shop read of a way.
    struct PlainWay {
        Time work = 0;  ///< Negative if it is drawn.
        ShopIndex step = 0;
        ShopIndex next = 0;
        ShopIndex queue = 0;
        ShopIndex next_queue = kNoShopIndex;  ///< None at the end. The next way is the one after this.
        ShopIndex job = 0;
        ShopIndex family = 0;
    };

    /// Throws InputError when more is under way at time 0 than the resources can hold.
    explicit ShopPlant(std::shared_ptr<const CompiledShop> of);

    // As those of the compiled shop, but they seldom need the operation's description, which is far in
    // memory.
    [[nodiscard]] std::span<const ResourceNeed> needs(ShopIndex way) const {
        const ShopIndex queue = compiled->ways[way].queue;
        return queues[queue].needs_alike ? common_needs[queue] : compiled->needs(way);
    }
    [[nodiscard]] Time mean_setup(ShopIndex way, ShopIndex family) const {
        const CompiledShop::Way& of = compiled->ways[way];
        if (queues[of.queue].has_changeovers) return compiled->mean_setup(way, family);
        return of.family == family ? 0 : setups[way].mean;
    }

    std::shared_ptr<const CompiledShop> compiled;
    /// A job shop: single machines that fail at any time, jobs of one execution along a line of operations
    /// on one machine each, and no set-up, calendar, crew or finite buffer. Its runs take a shorter path.
    bool is_plain = true;
    bool can_block = false;
    bool has_endless_jobs = false;
    std::vector<Queue> queues;
    std::vector<PlainWay> plain_ways;
    std::vector<Setup> setups;  ///< By way: its operation's own.
    BitRow awake, held;         ///< Queues that are to be asked now, and after the next event.
    std::vector<Failures> resource_failures;
    std::vector<Failures> own_failures;                    ///< By operation; empty if none has any.
    std::vector<TickLaw> gaps;                             ///< By job; empty if none has arrivals.
    std::vector<ShopIndex> by_release, arriving, running;  ///< Jobs.
    std::vector<ShopIndex> crews;
    FlatLists<ShopIndex> dependents;       ///< By resource: the other queues with a way that needs it.
    FlatLists<ResourceNeed> common_needs;  ///< By queue: what each of its ways needs at least.
    FlatLists<ShopIndex> calendar_users;   ///< By calendar: resources. Empty for the first.
    /// What tells the streams apart. They follow from names, so that a changed shop meets the same luck.
    std::vector<std::uint64_t> unit_keys, way_keys, job_keys;
    ShopState blank;  ///< Time 0, before anything is drawn or released.

private:
    void add_queues();
    void add_needs();
    void add_laws_and_keys();
    void add_jobs();
    void add_plain_ways();
    void fill_blank();
};

/// When the job's first execution may begin, or its first gap does.
[[nodiscard]] inline Time opening_time(const CompiledShop::Job& job) {
    return job.has_begun ? 0 : std::max<Time>(job.release, 0);
}

}  // namespace tokenrace::core
