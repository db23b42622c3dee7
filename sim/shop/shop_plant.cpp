#include "sim/shop/shop_plant.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "engine/net/law.hpp"
#include "engine/net/survival.hpp"
#include "engine/shop/description.hpp"
#include "sim/stream.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

TickLaw tick_law(const std::optional<Timing>& timing, const TimeScale& scale) {
    if (!timing) return {};
    const Time mean = std::min(scale.ticks(mean_of(*timing)), kBeyondRuns);
    if (is_fixed(*timing) || has_fixed_length(*timing)) return {.fixed = mean, .nominal = mean};
    if (timing->law != Law::exponential) return {.other = &*timing, .nominal = mean};
    return {.exponential_mean = mean_of(*timing) * scale.ticks_per_unit(), .nominal = mean};
}

std::uint64_t key_of_name(std::string_view name, std::uint64_t key) {
    for (const char letter : name) key = mix_bits(key + static_cast<unsigned char>(letter));
    return mix_bits(key + name.size());
}

}  // namespace

ShopPlant::ShopPlant(std::shared_ptr<const CompiledShop> of) : compiled(std::move(of)) {
    add_queues();
    add_needs();
    add_laws_and_keys();
    add_jobs();
    add_plain_ways();
    fill_blank();
}

void ShopPlant::add_queues() {
    const CompiledShop& shop = *compiled;
    std::uint32_t words = 0;
    awake = BitRow(shop.queues.size(), words);
    held = BitRow(shop.queues.size(), words);
    std::vector<std::vector<ShopIndex>> users(shop.calendars.size());
    for (ShopIndex index = 0; index < shop.queues.size(); ++index) {
        Queue& queue = queues.emplace_back();
        queue.ways = BitRow(shop.queues[index].size(), words);
        if (index == shop.no_resource()) break;
        const CompiledShop::Resource& resource = shop.resources[index];
        const ShopResource& described = shop.shop().resources[index];
        if (resource.units > 1) queue.idle = BitRow(resource.units, words);
        queue.crew = described.crew;
        queue.has_changeovers = !described.changeovers.empty();
        queue.fails_busy = described.fails == ShopResource::Fails::busy;
        if (resource.is_crew) crews.push_back(index);
        if (resource.calendar != 0) users[resource.calendar].push_back(index);
        is_plain = is_plain && resource.units == 1 && resource.calendar == 0 && !resource.has_setups &&
                   !resource.is_crew && !queue.fails_busy;
    }
    for (const std::vector<ShopIndex>& resources : users) calendar_users.append(resources);
    blank.bits.resize(words);
    can_block = std::ranges::any_of(shop.steps, &CompiledShop::Step::needs_place);
}

void ShopPlant::add_needs() {
    const CompiledShop& shop = *compiled;
    std::vector<std::set<ShopIndex>> others(shop.resources.size());
    for (ShopIndex index = 0; index < shop.queues.size(); ++index) {
        const std::span<const ShopIndex> ways = shop.queues[index];
        std::vector<ResourceNeed> common;
        if (!ways.empty()) common.assign(shop.needs(ways[0]).begin(), shop.needs(ways[0]).end());
        for (const ShopIndex way : ways) {
            const std::span<const ResourceNeed> needs = shop.needs(way);
            if (needs.size() != 1 || needs[0].amount != 1) queues[index].needs_only_one = false;
            if (!std::ranges::equal(needs, shop.needs(ways[0]))) queues[index].needs_alike = false;
            for (std::size_t i = 1; i < needs.size(); ++i) others[needs[i].resource].insert(index);
            for (ResourceNeed& least : common) {
                const auto found = std::ranges::find(needs, least.resource, &ResourceNeed::resource);
                least.amount = found == needs.end() ? 0 : std::min(least.amount, found->amount);
            }
        }
        std::erase_if(common, [](ResourceNeed need) { return need.amount == 0; });
        common_needs.append(common);
        is_plain = is_plain && queues[index].needs_only_one;
    }
    for (const std::set<ShopIndex>& set : others) dependents.append(std::vector(set.begin(), set.end()));
}

void ShopPlant::add_laws_and_keys() {
    const CompiledShop& shop = *compiled;
    const auto failures = [&](const Reliability& reliability) {
        Failures laws{tick_law(reliability.uptime, shop.scale), tick_law(reliability.repair, shop.scale)};
        laws.uptime.fixed = std::max<Time>(laws.uptime.fixed, 1);
        laws.uptime.nominal = kBeyondRuns;
        return laws;
    };
    for (ShopIndex index = 0; index < shop.resources.size(); ++index) {
        const ShopResource& resource = shop.shop().resources[index];
        resource_failures.push_back(failures(resource.reliability));
        const std::uint64_t key = key_of_name(resource.name, 1);
        for (ShopIndex unit = 0; unit < shop.resources[index].units; ++unit)
            unit_keys.push_back(derive_seed(key, unit));
    }
    if (std::ranges::any_of(shop.ways, &CompiledShop::Way::can_stop)) {
        for (const ShopOperation& operation : shop.shop().operations)
            own_failures.push_back(failures(operation.reliability));
    }
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        job_keys.push_back(key_of_name(shop.shop().jobs[job].name, 2));
        std::map<std::string_view, std::uint64_t> visits;
        for (ShopIndex way = shop.jobs[job].first_way; way < shop.jobs[job].end_way; ++way) {
            const Timing* setup = shop.setup(way, kNoShopIndex);
            setups.push_back(
                {std::min(shop.mean_setup(way, kNoShopIndex), kBeyondRuns),
                 (setup == nullptr || is_fixed(*setup)) && !queues[shop.ways[way].queue].has_changeovers});
            const std::string_view name = shop.operation_name(way);
            way_keys.push_back(derive_seed(key_of_name(name, job_keys.back()), visits[name]++));
        }
    }
}

void ShopPlant::add_jobs() {
    const CompiledShop& shop = *compiled;
    for (ShopIndex index = 0; index < shop.jobs.size(); ++index) {
        const CompiledShop::Job& job = shop.jobs[index];
        const ShopJob& described = shop.shop().jobs[index];
        if (job.first_step == kNoShopIndex) continue;
        by_release.push_back(index);
        has_endless_jobs = has_endless_jobs || job.executions == kUnlimited;
        is_plain = is_plain && job.executions == 1 && shop.tasks_of[index].empty() && !described.arrivals;
        if (described.arrivals) {
            arriving.push_back(index);
            gaps.resize(shop.jobs.size());
            gaps[index] = tick_law(described.arrivals, shop.scale);
        }
        if (job.running != kNoShopIndex) running.push_back(index);
    }
    std::ranges::stable_sort(by_release, {}, [&](ShopIndex job) { return opening_time(shop.jobs[job]); });
}

void ShopPlant::add_plain_ways() {
    const CompiledShop& shop = *compiled;
    is_plain =
        is_plain && !can_block && shop.joins.empty() && own_failures.empty() &&
        std::ranges::all_of(shop.ways, [&](const auto& way) { return shop.exits[way.step].size() == 1; });
    for (ShopIndex index = 0; is_plain && index < shop.ways.size(); ++index) {
        const CompiledShop::Way& way = shop.ways[index];
        const bool is_last = index + 1 == shop.jobs[way.job].end_way;
        plain_ways.push_back({way.is_fixed ? std::min(way.work, kBeyondRuns) : -1, way.step, way.next,
                              way.queue, is_last ? kNoShopIndex : shop.ways[index + 1].queue, way.job,
                              way.family});
    }
}

void ShopPlant::fill_blank() {
    const CompiledShop& shop = *compiled;
    blank.units.resize(shop.resource_of.size());
    blank.steps.resize(shop.steps.size());
    blank.starts.resize(shop.ways.size());
    blank.queues.resize(shop.queues.size());
    blank.jobs.resize(shop.jobs.size());
    blank.arrivals.resize(gaps.size());
    blank.timers = FixedTimers(blank.units.size() + shop.calendars.size());
    for (ShopIndex index = 0; index < shop.resources.size(); ++index) {
        const CompiledShop::Resource& resource = shop.resources[index];
        blank.queues[index].places = resource.places;
        blank.queues[index].idle = resource.units;
        if (can_block && resource.places > 0) blank.blocked.resize(shop.resources.size());
        for (ShopIndex unit = 0; unit < resource.units; ++unit) {
            blank.units[resource.first_unit + unit].family = resource.family;
            blank.units[resource.first_unit + unit].is_down =
                static_cast<Tokens>(unit) < shop.shop().resources[index].down;
            if (resource.units > 1) queues[index].idle.set(blank.bits.data(), unit);
        }
    }
    for (const ShopIndex job : by_release) {
        blank.jobs[job].supply = shop.jobs[job].executions;
        if (shop.jobs[job].executions != kUnlimited) blank.executions_left += shop.jobs[job].executions;
    }
    for (const ShopTask& task : shop.shop().tasks) {
        blank.tasks.push_back(task.count);
        blank.executions_left += task.count;
    }
    for (ShopIndex index = 0; shop.calendars.size() > 1 && index < shop.calendars.size(); ++index) {
        const WorkCalendar& calendar = shop.calendars[index];
        blank.is_off.push_back(calendar.is_on(0) ? 0 : 1);
        if (calendar_users[index].empty()) continue;
        blank.timers.set(blank.units.size() + index,
                         calendar.is_on(0) ? calendar.next_off(0) : calendar.next_on(0));
    }
}

}  // namespace tokenrace::core
