#include "sim/tuning/plan_starts.hpp"

#include <thread>

#include "engine/shop/description.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

constexpr TuningWork kWorkOfPlanningStep = 36;

/// Each operation is up to a tenth longer or shorter. The best plans of such shops differ, and each is good.
std::shared_ptr<const Shop> jittered(const Shop& shop, std::uint64_t seed) {
    auto changed = std::make_shared<Shop>(shop);
    Stream stream(seed);
    for (ShopOperation& operation : changed->operations) {
        const double factor = static_cast<double>(18 + stream() % 5) / 20;
        operation.duration = scaled(operation.duration, factor);
        if (operation.per_piece) operation.per_piece = scaled(*operation.per_piece, factor);
    }
    return changed;
}

}  // namespace

WayOrder order_of(const ShopPlan& plan) {
    WayOrder order;
    order.reserve(plan.operations.size());
    for (const PlannedOperation& operation : plan.operations) order.push_back(operation.way);
    return order;
}

std::vector<ShopPlan> starting_plans(const ShopTraits& traits, std::size_t count, TuningWork work,
                                     std::uint64_t seed,
                                     const std::function<void(double done)>& on_progress) {
    if (traits.plant->has_endless_jobs) return {};
    std::vector<ShopPlan> plans(count);
    const auto show = [&, caller = std::this_thread::get_id()](double done) {
        if (std::this_thread::get_id() == caller) on_progress(done);
    };
    side_by_side(count, [&](std::size_t index) {
        const ShopPlanOptions options{.objective = traits.objective,
                                      .counts_failures = true,
                                      .work = work / count / kWorkOfPlanningStep,
                                      .parallel = count == 1,
                                      .seed = derive_seed(seed, index),
                                      .on_progress = show};
        try {
            if (index == 0) return void(plans[index] = plan_shop(traits.shop, options));
            const CompiledShop other(jittered(traits.shop.shop(), options.seed));
            if (std::ranges::equal(other.ways, traits.shop.ways, {}, &CompiledShop::Way::operation,
                                   &CompiledShop::Way::operation))
                plans[index] = plan_shop(other, options);
        } catch (const InputError&) {  // too large: the search starts from rules alone
        } catch (const NoAnswer&) {
        }
    });
    throw_if_interrupted();
    std::vector<ShopPlan> different;
    for (ShopPlan& plan : plans) {
        const auto is_same = [order = order_of(plan)](const ShopPlan& other) {
            return order == order_of(other);
        };
        if (!plan.operations.empty() && std::ranges::none_of(different, is_same))
            different.push_back(std::move(plan));
    }
    return different;
}

PolicyParameters parameters_of(const ShopTraits& traits, const ShopPlan& plan, Adherence adherence) {
    struct Manner {
        float priority_of_pace, haste, shun;
    };
    constexpr std::array<Manner, 3> kManners{{{1, 2.5F, 0.7F}, {2, 1.5F, 2}, {1, 0, 100}}};
    const Manner& manner = kManners[static_cast<std::size_t>(adherence)];
    const CompiledShop& shop = traits.shop;
    PolicyParameters parameters(traits);
    parameters.sees_far = adherence != Adherence::loose;
    parameters[Weight::haste] = manner.haste;
    parameters[Weight::tolerance] = 0;
    parameters[Weight::alternative_work] = parameters[Weight::alternative_backlog] = 0.3F;

    struct Passes {
        float first = 0, last = 0, count = 0;
    };
    std::vector<Passes> passes(shop.steps.size());
    const std::span<float> shun = parameters[Offsets::way_shun], priority = parameters[Offsets::way_priority];
    for (ShopIndex way = 0; way < shun.size(); ++way)
        shun[way] = traits.ways[way].has_alternatives ? manner.shun : 0;
    for (const PlannedOperation& operation : plan.operations) {
        Passes& of = passes[shop.ways[operation.way].step];
        of.last = manner.priority_of_pace * traits.paces(shop.ticks(operation.start));
        if (of.count++ == 0) of.first = of.last;
        if (!shun.empty()) shun[operation.way] = 0;
    }
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        float start = 0, length = 0, steps = 0;
        for (ShopIndex way = shop.jobs[job].first_way; way < shop.jobs[job].end_way; ++way) {
            const Passes& of = passes[shop.ways[way].step];
            if (of.count > 0) start = of.first;  // a step that the plan avoids keeps that of the one before
            priority[way] = start;
            if (of.count < 2) continue;
            length += (of.last - of.first) * of.count / (of.count - 1);
            ++steps;
        }
        if (steps > 0 && traits.has_repeats)
            parameters[Offsets::job_progress][job] = length / steps / traits.span;
    }
    return parameters;
}

}  // namespace tokenrace::core
