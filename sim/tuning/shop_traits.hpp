// What a tuned policy knows of a shop before any run.
#pragma once

#include <array>

#include "sim/shop/shop_plant.hpp"

namespace tokenrace::core {

/// A number that describes a way. Times are in paces.
enum class Trait : std::uint8_t {
    work,             ///< With its usual set-up.
    work_after,       ///< In its job.
    work_per_weight,  ///< A logarithm.
    weight,           ///< A logarithm, of the job's weight over the mean.
    next_work,
    operations_after,
    is_last,
    next_load,   ///< Of the next resource, as a share of the greatest load.
    load_after,  ///< The work after it, each piece times the load of its resource.
    due,
    alternatives,  ///< 1 - 1/n, where its step has n ways.
    extra_work,    ///< Over the quickest of those.
    due_share,     ///< How long before its job it is due, under `mod`.
    work_share,    ///< Of the work that is left in its job.
};
inline constexpr std::size_t kTraits = 14;

/// Immutable, so threads share one.
class ShopTraits {
public:
    struct Way {
        float work = 0;
        float least_left = 0;                 ///< What is expected to be left of it, however long it has run.
        float queued = 0;                     ///< What a part that waits for it adds to its queue's backlog.
        float work_left = 0;                  ///< From its step to the end.
        ShopIndex next_queue = kNoShopIndex;  ///< Of the first way that follows it.
        bool is_lone = false;                 ///< Its job has only one part, ever.
        bool has_alternatives = false;
    };
    struct Queue {
        float repair = 100;  ///< The mean; long, where the shop does not say.
        float per_unit = 0;
    };

    ShopTraits(std::shared_ptr<const ShopPlant> of, Objective aim);

    [[nodiscard]] std::span<const float> operator[](Trait trait) const {
        return traits_[static_cast<std::size_t>(trait)];
    }
    [[nodiscard]] float paces(Time ticks) const { return static_cast<float>(ticks) * per_tick_; }

    std::shared_ptr<const ShopPlant> plant;
    const CompiledShop& shop;
    Objective objective;
    double pace = 1;         ///< The mean work of an operation, in ticks. Every score is in this unit.
    double operations = 0;   ///< In a run, if each choice takes its shortest way. An endless job counts once.
    float span = 0;          ///< The load of the busiest resource, or the longest job.
    bool has_dates = false;  ///< And the objective reads them.
    bool has_alternatives = false;
    bool has_repeats = false;  ///< Some job has several executions, and an end.
    bool has_setups = false;
    bool is_random = false;
    std::vector<Way> ways;
    std::vector<Queue> queues;
    FlatLists<ShopIndex> followers;  ///< By step: the ways that come next after one of its own.
    FlatLists<ShopIndex> feeders;    ///< By step: the ways whose end brings a part there.

private:
    void add_links();
    void add_ways();
    void add_traits();
    [[nodiscard]] std::vector<float> loads() const;

    float per_tick_ = 1;
    std::array<std::vector<float>, kTraits> traits_;
};

}  // namespace tokenrace::core
