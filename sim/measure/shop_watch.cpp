#include "sim/measure/shop_watch.hpp"

#include <fmt/format.h>

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// By UnitUse.
constexpr std::array<ShopSignals::Use, kUnitUses> kSignalOfUse{
    ShopSignals::kStarved, ShopSignals::kBusy,    ShopSignals::kSetup, ShopSignals::kBusy,
    ShopSignals::kBlocked, ShopSignals::kStarved, ShopSignals::kDown,  ShopSignals::kOffShift};

ShopRunOptions open_ended(ShopRunOptions options) {
    options.is_open_ended = true;
    return options;
}

}  // namespace

std::vector<std::string> shop_signal_names(const Shop& shop) {
    constexpr std::array kUses{".busy", ".setup", ".blocked", ".starved", ".down", ".off_shift", ".queue"};
    constexpr std::array kFlows{"throughput", "flow_time", "wip", "finished"};
    std::vector<std::string> names;
    for (const ShopResource& resource : shop.resources) {
        for (const char* use : kUses) names.push_back(resource.name + use);
    }
    for (const ShopJob& job : shop.jobs) {
        for (const char* flow : kFlows) names.push_back(job.name + "." + flow);
    }
    names.insert(names.end(), kFlows.begin(), kFlows.end());
    return names;
}

void refuse_shop_value(std::string_view option, const Expression& expression, const CompiledShop& shop,
                       Time time) {
    const std::vector<std::string> names = shop_signal_names(shop.shop());
    throw InputError(
        fmt::format("--{} is \"{}\", which divides by zero or has no value at time {:.6g} of a run", option,
                    expression.text([&](std::uint32_t i) { return names[i]; }), shop.scale.units(time)));
}

ShopWatch::ShopWatch(std::shared_ptr<const ShopPlant> plant, std::shared_ptr<ShopPolicy> policy,
                     ShopRunOptions options)
    : run_(std::move(plant), std::move(policy), open_ended(options)), layout_(run_.shop().shop()) {
    run_.set_observer(this);
}

ShopWatch& ShopWatch::operator=(const ShopWatch& other) {
    if (this == &other) return *this;
    run_ = other.run_;
    run_.set_observer(this);
    layout_ = other.layout_;
    queues_ = other.queues_;
    waits_at_ = other.waits_at_;
    units_before_ = other.units_before_;
    jobs_ = other.jobs_;
    inside_ = other.inside_;
    finished_ = other.finished_;
    last_exit_ = other.last_exit_;
    exits_at_once_ = other.exits_at_once_;
    return *this;
}

void ShopWatch::start(std::uint64_t seed, std::uint64_t number) {
    queues_.assign(layout_.resources + 1, {});
    waits_at_.clear();
    units_before_.assign(run_.state().units.size(), {});
    jobs_.assign(layout_.jobs, {});
    inside_ = finished_ = 0;
    exits_at_once_ = 0;
    run_.start(seed, number);
    run_.advance_to(run_.now());
}

bool ShopWatch::step(Time until) {
    if (!run_.step(until)) return false;
    run_.advance_to(run_.now());
    return true;
}

double ShopWatch::figure(std::size_t signal) const {
    if (signal >= layout_.of_job(0, 0)) {
        const std::size_t job = (signal - layout_.of_job(0, 0)) / ShopSignals::kFlows;
        const bool is_wip = signal == layout_.of_job(job, ShopSignals::kWip);
        if (job == layout_.jobs) return is_wip ? inside_ : finished_;
        return (is_wip ? jobs_[job].inside : jobs_[job].finished).value;
    }
    const std::size_t r = signal / ShopSignals::kUses;
    const std::size_t use = signal % ShopSignals::kUses;
    if (use == ShopSignals::kQueue) return queues_[r].value;
    const CompiledShop::Resource& of = run_.shop().resources[r];
    const double count = run_.shop().shop().resources[r].count;
    double units = use == ShopSignals::kStarved ? count - of.units : 0;
    for (const ShopUnit& unit : std::span(run_.state().units).subspan(of.first_unit, of.units))
        units += kSignalOfUse.at(static_cast<std::size_t>(unit.use)) == use ? 1 : 0;
    return count > 0 ? units / count : 0;
}

double ShopWatch::value_of(const Expression& expression) const {
    return expression.evaluate([&](std::uint32_t signal) { return figure(signal); });
}

void ShopWatch::read(Time until, std::span<Sample> readings) {
    read_resources(until, readings);
    read_jobs(until, readings);
}

void ShopWatch::read_resources(Time until, std::span<Sample> readings) {
    const CompiledShop& shop = run_.shop();
    for (std::size_t u = 0; u < units_before_.size(); ++u) {
        const ShopIndex r = shop.resource_of[u];
        for (std::size_t use = 0; use < kUnitUses; ++use) {
            const Time spent = run_.state().units[u].time_in(static_cast<UnitUse>(use), until);
            readings[ShopSignals::of_resource(r, kSignalOfUse.at(use))].amount +=
                static_cast<double>(spent - std::exchange(units_before_[u].at(use), spent)) /
                shop.shop().resources[r].count;
        }
    }
    for (std::size_t r = 0; r < layout_.resources; ++r) {
        // Units that can never be used are not in the run.
        const double count = shop.shop().resources[r].count;
        Sample& starved = readings[ShopSignals::of_resource(r, ShopSignals::kStarved)];
        if (count > 0) starved.amount += starved.base * (count - shop.resources[r].units) / count;
        readings[ShopSignals::of_resource(r, ShopSignals::kQueue)].amount = queues_[r].take(until);
    }
}

void ShopWatch::read_jobs(Time until, std::span<Sample> readings) {
    const auto all = readings.subspan(layout_.of_all(0));
    all[ShopSignals::kFlowTime].base = 0;
    for (std::size_t j = 0; j < layout_.jobs; ++j) {
        const ShopJobState& now = run_.state().jobs[j];
        JobReadings& before = jobs_[j];
        const auto own = readings.subspan(layout_.of_job(j, 0));
        const double finished =
            static_cast<double>(now.finished - std::exchange(before.finished_before, now.finished)) *
            run_.scale().ticks_per_unit();
        own[ShopSignals::kThroughput].amount = finished;
        own[ShopSignals::kFlowTime] = {now.flow - std::exchange(before.flow_before, now.flow), finished};
        own[ShopSignals::kWip].amount = before.inside.take(until);
        own[ShopSignals::kFinished].amount = before.finished.take(until);
        for (std::size_t flow = 0; flow < ShopSignals::kFlows; ++flow) all[flow].amount += own[flow].amount;
        all[ShopSignals::kFlowTime].base += finished;
    }
}

void ShopWatch::see(const ShopRun& run, Event event, ShopIndex index) {
    if (event == Event::arrival) return follow_job(index);
    if (event != Event::wait && event != Event::start && event != Event::exit) return;
    const ShopPart& part = run.state().parts[index];
    const CompiledShop::Step& step = run.shop().steps[part.step];
    const bool waits = event == Event::wait && part.has_worked && !part.is_blocked;
    const ShopIndex queue = !waits                       ? kNoShopIndex
                            : part.place != kNoShopIndex ? part.place
                                                         : run.shop().ways[step.way].queue;
    if (index >= waits_at_.size()) waits_at_.resize(index + 1, kNoShopIndex);
    add_waiting(std::exchange(waits_at_[index], queue), -1);
    add_waiting(queue, 1);
    follow_job(step.job);
    if (event != Event::exit || run.shop().jobs[step.job].executions != kUnlimited) return;
    exits_at_once_ = std::exchange(last_exit_, run.now()) == run.now() ? exits_at_once_ + 1 : 0;
    if (exits_at_once_ <= kMaxShopUnits) return;
    throw NoAnswer(
        fmt::format("time stands still at {:.6g}: '{}' has an endless supply, and its work takes no time",
                    run.scale().units(run.now()), run.shop().shop().jobs[step.job].name));
}

/// Executions that have entered and not begun wait as a number, not as parts.
void ShopWatch::follow_job(ShopIndex job) {
    const ShopJobState& counts = run_.state().jobs[job];
    const CompiledShop& shop = run_.shop();
    JobReadings& own = jobs_[job];
    inside_ += static_cast<double>(counts.inside) - own.inside.value;
    finished_ += static_cast<double>(counts.finished) - own.finished.value;
    own.inside.change(run_.now(), static_cast<double>(counts.inside));
    own.finished.change(run_.now(), static_cast<double>(counts.finished));
    std::int64_t unbegun = counts.inside - (counts.begun - counts.finished);
    if (shop.jobs[job].has_begun && counts.is_offered &&
        run_.state().parts[counts.part].phase == ShopPart::Phase::unbegun)
        --unbegun;
    if (unbegun == own.unbegun) return;
    add_waiting(shop.ways[shop.steps[shop.jobs[job].first_step].way].queue,
                unbegun - std::exchange(own.unbegun, unbegun));
}

void ShopWatch::add_waiting(ShopIndex queue, std::int64_t change) {
    if (queue != kNoShopIndex)
        queues_[queue].change(run_.now(), queues_[queue].value + static_cast<double>(change));
}

}  // namespace tokenrace::core
