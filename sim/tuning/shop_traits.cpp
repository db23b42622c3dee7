#include "sim/tuning/shop_traits.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "sim/shop/rules.hpp"

namespace tokenrace::core {
namespace {

/// The work steps at which a part that comes to `step` waits at once.
void add_waiting_steps(const CompiledShop& shop, ShopIndex step, std::vector<ShopIndex>& found) {
    if (shop.steps[step].kind == CompiledShop::Step::Kind::work) found.push_back(step);
    if (shop.steps[step].kind != CompiledShop::Step::Kind::fork) return;
    for (const ShopIndex branch : shop.exits[step]) add_waiting_steps(shop, branch, found);
}

/// The first way of what follows `way`, past forks and joins; kNoShopIndex at the end.
ShopIndex way_after(const CompiledShop& shop, ShopIndex way) {
    for (ShopIndex step = shop.ways[way].next;;) {
        const CompiledShop::Step& at = shop.steps[step];
        if (at.kind == CompiledShop::Step::Kind::end) return kNoShopIndex;
        if (at.kind == CompiledShop::Step::Kind::work) return shop.exits[step].front();
        step =
            at.kind == CompiledShop::Step::Kind::fork ? shop.exits[step].front() : shop.joins[at.join].next;
    }
}

double coefficient_of_variation(const ShopOperation& operation) {
    constexpr double kOfOtherLaws = 0.3;
    if (operation.cv > 0) return operation.cv;
    if (has_fixed_work(operation)) return 0;
    return operation.duration.law == Law::exponential ? 1 : kOfOtherLaws;
}

bool has_randomness(const Shop& shop) {
    const auto fails = [](const Reliability& of) {
        return of.can_fail() || (of.repair && !is_fixed(*of.repair));
    };
    return std::ranges::any_of(shop.resources,
                               [&](const ShopResource& resource) {
                                   return fails(resource.reliability) ||
                                          !std::ranges::all_of(resource.changeovers, is_fixed,
                                                               &ShopChangeover::time);
                               }) ||
           std::ranges::any_of(shop.operations,
                               [&](const ShopOperation& operation) {
                                   return fails(operation.reliability) || !has_fixed_work(operation) ||
                                          !is_fixed(operation.setup);
                               }) ||
           std::ranges::any_of(shop.jobs,
                               [](const ShopJob& job) { return job.arrivals && !is_fixed(*job.arrivals); });
}

/// How often the job is made, where an endless one counts once.
double executions_of(const CompiledShop& shop, ShopIndex job) {
    if (shop.jobs[job].executions == kUnlimited) return 1;
    auto count = static_cast<double>(shop.jobs[job].executions);
    for (const ShopIndex task : shop.tasks_of[job]) {
        const ShopTask& of = shop.shop().tasks[task];
        count += static_cast<double>(of.count) / static_cast<double>(of.jobs.size());
    }
    return count;
}

}  // namespace

ShopTraits::ShopTraits(std::shared_ptr<const ShopPlant> of, Objective aim)
    : plant(std::move(of)), shop(*plant->compiled), objective(aim), is_random(has_randomness(shop.shop())) {
    double work = 0, count = 0;
    for (ShopIndex way = 0; way < shop.ways.size(); ++way) {
        const Time length = shop.ways[way].work + shop.mean_setup(way, kNoShopIndex);
        work += static_cast<double>(length);
        count += length > 0 ? 1 : 0;
    }
    pace = count > 0 ? work / count : 1;
    per_tick_ = static_cast<float>(1 / pace);
    has_dates =
        (objective == Objective::tardiness || objective == Objective::late) &&
        std::ranges::any_of(shop.jobs, [](const CompiledShop::Job& job) { return job.due != kNever; });
    add_links();
    add_ways();
    add_traits();
}

void ShopTraits::add_links() {
    std::vector<std::vector<ShopIndex>> fed(shop.steps.size());
    std::vector<ShopIndex> reached, next;
    for (ShopIndex step = 0; step < shop.steps.size(); ++step) {
        next.clear();
        for (const ShopIndex way : shop.steps[step].kind == CompiledShop::Step::Kind::work
                                       ? shop.exits[step]
                                       : std::span<const ShopIndex>()) {
            reached.clear();
            add_waiting_steps(shop, shop.ways[way].next, reached);
            for (const ShopIndex other : reached) {
                const bool is_new = fed[other].empty() || shop.ways[fed[other].back()].step != step;
                if (is_new) next.insert(next.end(), shop.exits[other].begin(), shop.exits[other].end());
                fed[other].push_back(way);
            }
        }
        followers.append(next);
    }
    for (const std::vector<ShopIndex>& list : fed) feeders.append(list);
}

void ShopTraits::add_ways() {
    queues.resize(shop.queues.size());
    for (ShopIndex index = 0; index < shop.resources.size(); ++index) {
        const ShopResource& resource = shop.shop().resources[index];
        const auto paces_of = [&](const Timing& law) {
            return static_cast<float>(std::min(mean_of(law) * shop.scale.ticks_per_unit() / pace, 1e9));
        };
        Queue& queue = queues[index];
        queue.per_unit = 1 / static_cast<float>(std::max<ShopIndex>(shop.resources[index].units, 1));
        if (resource.reliability.repair) queue.repair = paces_of(*resource.reliability.repair);
        has_setups |= shop.resources[index].has_setups;
    }
    ways.resize(shop.ways.size());
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        const CompiledShop::Job& of = shop.jobs[job];
        const auto route = std::span(shop.ways).subspan(of.first_way, of.end_way - of.first_way);
        const bool is_once = of.executions == 1 && shop.tasks_of[job].empty();
        const bool is_lone = is_once && std::ranges::none_of(route, [&](const CompiledShop::Way& way) {
                                 return shop.steps[way.next].join != kNoShopIndex;
                             });
        has_repeats |= executions_of(shop, job) > 1;
        if (of.first_step != kNoShopIndex)
            operations += executions_of(shop, job) * shop.steps[of.first_step].operations_left;
        for (ShopIndex index = of.first_way; index < of.end_way; ++index) {
            const CompiledShop::Way& way = shop.ways[index];
            const std::size_t rivals = shop.exits[way.step].size();
            const ShopIndex next = way_after(shop, index);
            const double spread = way.operation == kNoShopIndex
                                      ? 0
                                      : coefficient_of_variation(shop.shop().operations[way.operation]);
            ways[index] = {.work = paces(way.work),
                           .least_left = paces(way.work) * static_cast<float>(std::min(spread, 1.0)),
                           .queued = paces(way.work + shop.mean_setup(index, kNoShopIndex)) *
                                     queues[way.queue].per_unit / static_cast<float>(rivals),
                           .work_left = paces(shop.steps[way.step].work_left),
                           .next_queue = next == kNoShopIndex || shop.ways[next].queue == shop.no_resource()
                                             ? kNoShopIndex
                                             : shop.ways[next].queue,
                           .is_lone = is_lone,
                           .has_alternatives = rivals > 1};
            has_alternatives |= rivals > 1;
        }
    }
}

/// By queue, in paces for each unit.
std::vector<float> ShopTraits::loads() const {
    std::vector<float> load(shop.queues.size());
    for (ShopIndex way = 0; way < shop.ways.size(); ++way)
        load[shop.ways[way].queue] +=
            ways[way].queued * static_cast<float>(executions_of(shop, shop.ways[way].job));
    for (ShopIndex resource = 0; resource < shop.resources.size(); ++resource)
        load[resource] /= static_cast<float>(
            std::max(shop.calendars[shop.resources[resource].calendar].weekly_share(), 0.01));
    return load;
}

void ShopTraits::add_traits() {
    const std::vector<float> load = loads();
    const float most_load = std::max(std::ranges::max(load), 1.0F);
    span = most_load;
    for (const Way& way : ways) span = std::max(span, way.work_left);
    float latest = span;
    double mean_weight = 0;
    for (const CompiledShop::Job& job : shop.jobs) {
        latest = std::max(latest, paces(job.due == kNever ? job.release : job.due));
        mean_weight += job.weight / static_cast<double>(shop.jobs.size());
    }
    const std::vector<Time> dates = operation_due_dates(shop);
    for (std::vector<float>& trait : traits_) trait.resize(shop.ways.size());
    for (ShopIndex index = static_cast<ShopIndex>(shop.ways.size()); index-- > 0;) {
        const auto set = [&](Trait trait, double value) {
            traits_[static_cast<std::size_t>(trait)][index] = static_cast<float>(value);
        };
        const CompiledShop::Way& way = shop.ways[index];
        const CompiledShop::Job& job = shop.jobs[way.job];
        const ShopIndex next = way_after(shop, index);
        const float work = ways[index].work, after = paces(shop.steps[way.next].work_left);
        // Rounded, so that the last bit of a logarithm, which may differ between machines, plays no part.
        const auto logarithm = [](double of) { return std::round(1024 * std::log(of + 1e-3)) / 1024; };
        const double weight = has_dates && mean_weight > 0 ? logarithm(job.weight / mean_weight) : 0;
        set(Trait::work, work);
        set(Trait::work_after, after);
        set(Trait::work_per_weight, logarithm(work + paces(shop.mean_setup(index, kNoShopIndex))) - weight);
        set(Trait::weight, weight);
        set(Trait::operations_after, shop.steps[way.next].operations_left);
        set(Trait::is_last, next == kNoShopIndex ? 1 : 0);
        set(Trait::due, !has_dates ? 0 : job.due == kNever ? latest + span : paces(job.due));
        set(Trait::alternatives, 1 - 1 / static_cast<double>(shop.exits[way.step].size()));
        set(Trait::extra_work, std::max(work + after - ways[index].work_left, 0.0F));
        set(Trait::due_share, job.due == kNever ? 0 : paces(job.due - dates[index]));
        set(Trait::work_share, work > 0 ? work / (work + after) : 0);
        if (next == kNoShopIndex) continue;
        const float next_load = load[shop.ways[next].queue] / most_load;
        set(Trait::next_work, ways[next].work);
        set(Trait::next_load, next_load);
        set(Trait::load_after, (*this)[Trait::load_after][next] + ways[next].work * next_load * next_load);
    }
}

}  // namespace tokenrace::core
