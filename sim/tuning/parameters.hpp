// The numbers that tuning fits, and the scores that follow from them. docs/tuning.md gives the formula.
#pragma once

#include <string_view>

#include "sim/shop/rules.hpp"
#include "sim/tuning/shop_traits.hpp"

namespace tokenrace::core {

/// A number that holds for the whole shop, and so means the same in another.
enum class Weight : std::uint8_t {
    // The first eleven weigh the trait of the same number, in a way's priority.
    work,
    work_after,
    work_per_weight,
    weight,
    next_work,
    operations_after,
    is_last,
    next_load,
    load_after,
    due,
    alternatives,
    // How long before its job's due date a way has no slack left.
    early_by_work,
    early_by_work_after,
    early_by_operations,
    early_by_share,
    early_by_weight,
    early,
    // What a pace of slack adds.
    slack,
    slack_by_share,
    hopeless,       ///< Added once the job must be late.
    hopeless_work,  ///< That is when this many times its work no longer fits.
    setup,
    backlog,      ///< At the next resource.
    backlog_cap,  ///< The root of the backlog at which its weight has halved.
    progress,     ///< Added as the executions of a job pass.
    haste,        ///< The root of what a pace of waiting for a part costs.
    margin,       ///< By which that part must be the better one.
    tolerance,    ///< For ending later here than on an alternative.
    alternative_backlog,
    alternative_work,
};
inline constexpr std::array<std::string_view, 30> kWeightNames{"work",
                                                               "work_after",
                                                               "work_per_weight",
                                                               "weight",
                                                               "next_work",
                                                               "operations_after",
                                                               "is_last",
                                                               "next_load",
                                                               "load_after",
                                                               "due",
                                                               "alternatives",
                                                               "early_by_work",
                                                               "early_by_work_after",
                                                               "early_by_operations",
                                                               "early_by_share",
                                                               "early_by_weight",
                                                               "early",
                                                               "slack",
                                                               "slack_by_share",
                                                               "hopeless",
                                                               "hopeless_work",
                                                               "setup",
                                                               "backlog",
                                                               "backlog_cap",
                                                               "progress",
                                                               "haste",
                                                               "margin",
                                                               "tolerance",
                                                               "alternative_backlog",
                                                               "alternative_work"};

/// A list of corrections, by job, queue or way.
enum class Offsets : std::uint8_t {
    job_priority,
    job_date,
    job_progress,
    queue_haste,
    queue_backlog,
    way_priority,
    way_date,
    way_shun,  ///< How much worse it is as an alternative.
};
inline constexpr std::array<std::string_view, 8> kOffsetNames{"priority", "date",     "progress", "haste",
                                                              "backlog",  "priority", "date",     "shun"};

/// One vector, for the search to move in. A list that the shop has no use for is empty.
class PolicyParameters {
public:
    PolicyParameters() = default;
    /// One that finds all ways alike.
    explicit PolicyParameters(const ShopTraits& traits);
    /// With no offsets, and weights that imitate `rule`.
    PolicyParameters(const ShopTraits& traits, DispatchRule rule);

    [[nodiscard]] float& operator[](Weight weight) { return values[static_cast<std::size_t>(weight)]; }
    [[nodiscard]] float operator[](Weight weight) const { return values[static_cast<std::size_t>(weight)]; }
    [[nodiscard]] std::span<float> operator[](Offsets list) { return part_of(std::span(values), list); }
    [[nodiscard]] std::span<const float> operator[](Offsets list) const {
        return part_of(std::span(values), list);
    }

    /// Lifts the weights that have no meaning below 0, so that a search does not stray where nothing changes.
    void keep_in_range();

    std::vector<float> values;
    bool sees_far = false;  ///< It may wait for a part that has other operations to do first.

private:
    template <class Number>
    [[nodiscard]] std::span<Number> part_of(std::span<Number> all, Offsets list) const {
        const auto index = static_cast<std::size_t>(list);
        return all.subspan(firsts_[index], firsts_[index + 1] - firsts_[index]);
    }

    std::array<std::size_t, kOffsetNames.size() + 1> firsts_{};
};

/// The parameters, worked out for each way and queue. The least score goes first.
struct Scores {
    /// Allocates nothing after the first time.
    void express(const ShopTraits& traits, const PolicyParameters& parameters);
    /// Sets `floor`, by which the search of a queue ends early.
    void bound(const ShopTraits& traits, const WayRanking& ranking);

    std::vector<float> priority, date, slope, shun;  ///< By way; empty where the shop has no use for one.
    std::vector<float> floor;           ///< By way: the least priority from it on, in its queue's ranking.
    std::vector<float> stride;          ///< By job.
    std::vector<float> haste, backlog;  ///< By queue.
    std::array<float, kWeightNames.size()> weights{};
    bool sees_far = false;
    bool reads_backlogs = false;

    [[nodiscard]] float operator[](Weight weight) const { return weights[static_cast<std::size_t>(weight)]; }
};

/// `to += factor * from`, element by element, so the same bits on any machine.
void add_scaled(std::span<float> to, std::span<const float> from, float factor);

}  // namespace tokenrace::core
