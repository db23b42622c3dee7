#include "sim/tuning/parameters.hpp"

#include <cassert>
#include <cmath>

namespace tokenrace::core {
namespace {

constexpr std::size_t kPriorityTraits = static_cast<std::size_t>(Weight::alternatives) + 1;
static_assert(kPriorityTraits == static_cast<std::size_t>(Trait::alternatives) + 1);

/// What a run adds to a priority is never negative, so that a priority bounds its score.
constexpr std::array kNeverNegative{
    Weight::slack,     Weight::slack_by_share,      Weight::hopeless,        Weight::setup, Weight::backlog,
    Weight::tolerance, Weight::alternative_backlog, Weight::alternative_work};

void imitate(DispatchRule rule, PolicyParameters& to) {
    switch (rule) {
        case DispatchRule::fifo:  // which none imitates
        case DispatchRule::spt:
            to[Weight::work] = 2;
            break;
        case DispatchRule::lpt:
            to[Weight::work] = -2;
            break;
        case DispatchRule::edd:
            to[Weight::due] = 1;
            break;
        case DispatchRule::mwkr:
            to[Weight::work] = to[Weight::work_after] = -1;
            break;
        case DispatchRule::lrm:
            to[Weight::work_after] = -1;
            break;
        case DispatchRule::mod:
            to[Weight::work] = to[Weight::slack] = to[Weight::early_by_work] = to[Weight::early_by_share] = 1;
            break;
        case DispatchRule::atc:
            to[Weight::work_per_weight] = to[Weight::setup] = 3;
            to[Weight::slack] = to[Weight::early_by_work] = 1;
            to[Weight::early_by_work_after] = 2;
            break;
    }
}

void add_by_job(const CompiledShop& shop, std::span<const float> offsets, std::span<float> by_way) {
    for (std::size_t way = 0; way < by_way.size(); ++way) by_way[way] += offsets[shop.ways[way].job];
}

void express_dates(const ShopTraits& traits, const PolicyParameters& from, Scores& to) {
    to.date.assign(traits.ways.size(), -from[Weight::early]);
    add_scaled(to.date, traits[Trait::due], 1);
    add_scaled(to.date, traits[Trait::work], -from[Weight::early_by_work]);
    add_scaled(to.date, traits[Trait::work_after], -from[Weight::early_by_work_after]);
    add_scaled(to.date, traits[Trait::operations_after], -from[Weight::early_by_operations]);
    add_scaled(to.date, traits[Trait::due_share], -from[Weight::early_by_share]);
    add_scaled(to.date, traits[Trait::weight], -from[Weight::early_by_weight]);
    add_scaled(to.date, from[Offsets::way_date], 1);
    add_by_job(traits.shop, from[Offsets::job_date], to.date);
    to.slope.assign(traits.ways.size(), to[Weight::slack]);
    add_scaled(to.slope, traits[Trait::work_share], to[Weight::slack_by_share]);
}

}  // namespace

void add_scaled(std::span<float> to, std::span<const float> from, float factor) {
    assert(from.size() >= to.size());
    constexpr std::size_t kBlock = 8;  // a fixed length, which compilers turn into vector code even at -O2
    std::size_t at = 0;
    for (; at + kBlock <= to.size(); at += kBlock) {
        std::array<float, kBlock> sums;
        for (std::size_t i = 0; i < kBlock; ++i) sums[i] = to[at + i] + factor * from[at + i];
        for (std::size_t i = 0; i < kBlock; ++i) to[at + i] = sums[i];
    }
    for (; at < to.size(); ++at) to[at] += factor * from[at];
}

PolicyParameters::PolicyParameters(const ShopTraits& traits) {
    const std::size_t jobs = traits.shop.jobs.size(), queues = traits.queues.size(),
                      ways = traits.ways.size();
    const std::array<std::size_t, kOffsetNames.size()> sizes{
        jobs, traits.has_dates ? jobs : 0, traits.has_repeats ? jobs : 0,     queues, queues,
        ways, traits.has_dates ? ways : 0, traits.has_alternatives ? ways : 0};
    firsts_[0] = kWeightNames.size();
    for (std::size_t list = 0; list < sizes.size(); ++list) firsts_[list + 1] = firsts_[list] + sizes[list];
    values.resize(firsts_.back());
    PolicyParameters& self = *this;
    self[Weight::backlog_cap] = 1.5;
    self[Weight::haste] = 2.5;
    self[Weight::hopeless_work] = self[Weight::alternative_work] = 1;
    self[Weight::tolerance] = 1;
    self[Weight::alternative_backlog] = 0.5;
}

PolicyParameters::PolicyParameters(const ShopTraits& traits, DispatchRule rule) : PolicyParameters(traits) {
    imitate(rule, *this);
}

void PolicyParameters::keep_in_range() {
    for (const Weight weight : kNeverNegative) (*this)[weight] = std::max((*this)[weight], 0.0F);
}

void Scores::express(const ShopTraits& traits, const PolicyParameters& parameters) {
    const CompiledShop& shop = traits.shop;
    std::copy_n(parameters.values.begin(), weights.size(), weights.begin());
    for (const Weight weight : kNeverNegative)
        weights[static_cast<std::size_t>(weight)] = std::max(parameters[weight], 0.0F);
    weights[static_cast<std::size_t>(Weight::backlog_cap)] *= parameters[Weight::backlog_cap];
    weights[static_cast<std::size_t>(Weight::backlog_cap)] += 0.01F;
    sees_far = parameters.sees_far;
    const auto copy = [&](Offsets list, std::vector<float>& to) {
        to.assign(parameters[list].begin(), parameters[list].end());
    };
    copy(Offsets::way_priority, priority);
    copy(Offsets::way_shun, shun);
    copy(Offsets::queue_haste, haste);
    copy(Offsets::queue_backlog, backlog);
    copy(Offsets::job_progress, stride);
    for (std::size_t trait = 0; trait < kPriorityTraits; ++trait) {
        if (weights[trait] != 0) add_scaled(priority, traits[static_cast<Trait>(trait)], weights[trait]);
    }
    add_by_job(shop, parameters[Offsets::job_priority], priority);
    if (traits.has_dates) express_dates(traits, parameters, *this);
    for (float& own : haste) own = (own + parameters[Weight::haste]) * (own + parameters[Weight::haste]);
    for (float& own : backlog) own = std::max(own + parameters[Weight::backlog], 0.0F);
    reads_backlogs = traits.has_alternatives || std::ranges::max(backlog) > 0;
    for (ShopIndex job = 0; job < stride.size(); ++job) {
        const std::int64_t executions = shop.jobs[job].executions;
        const float each = executions == kUnlimited
                               ? 0
                               : traits.span / static_cast<float>(std::max<std::int64_t>(executions, 2));
        stride[job] = std::max(stride[job] + parameters[Weight::progress], 0.0F) * each;
    }
}

void Scores::bound(const ShopTraits& traits, const WayRanking& ranking) {
    floor.resize(priority.size());
    for (ShopIndex queue = 0; queue < traits.queues.size(); ++queue) {
        float least = HUGE_VALF;
        const std::span<const ShopIndex> ways = ranking.ways(queue);
        for (auto way = ways.rbegin(); way != ways.rend(); ++way)
            floor[*way] = least = std::min(least, priority[*way]);
    }
}

}  // namespace tokenrace::core
