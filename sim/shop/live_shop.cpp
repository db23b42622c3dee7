#include "sim/shop/live_shop.hpp"

#include <fmt/format.h>

#include "engine/shop/shop_check.hpp"
#include "sim/shop/shop_trace.hpp"

namespace tokenrace::core {
namespace {

constexpr ShopRunOptions kToldRun{.max_firings = ~std::uint64_t{0}, .is_open_ended = true, .is_told = true};

class AdviceTaker final : public ShopObserver {
public:
    void see(const ShopRun& run, Event event, ShopIndex index) override {
        if (event != Event::start && event != Event::fork) return;
        const ShopPart& part = run.state().parts[index];
        LiveShop::Start& start = starts.emplace_back(LiveShop::Start{part.way});
        if (event == Event::fork) return;
        start.setup = run.scale().units(run.shop().mean_setup(part.way, part.family_before));
        for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = run.state().units[unit].next_held)
            start.units.push_back(unit_id(run.shop(), unit));
    }

    std::vector<LiveShop::Start> starts;
};

bool holds_unit(const ShopRun& run, const ShopPart& part, UnitId wanted) {
    ShopIndex unit = part.first_unit;
    while (unit != kNoShopIndex && unit_id(run.shop(), unit) != wanted)
        unit = run.state().units[unit].next_held;
    return unit != kNoShopIndex;
}

}  // namespace

LiveShop::LiveShop(const std::shared_ptr<const Shop>& shop, Maker make, std::uint64_t seed)
    : make_(std::move(make)), seed_(seed), run_(make_(shop, kToldRun)) {
    run_.start(seed_, 0);
}

bool LiveShop::apply(ShopRun& run, const Fact& fact) {
    using enum Fact::Kind;
    run.tell_time(run.scale().ticks(fact.time));
    const auto unit = [&] {
        return run.shop().resources[fact.index].first_unit + static_cast<ShopIndex>(fact.number);
    };
    if (fact.kind == start && !run.can_start(fact.index)) return false;
    if (fact.kind == start) run.choose(fact.index);
    if (fact.kind == fail) run.tell_failure(unit());
    if (fact.kind == repair) run.tell_repair(unit());
    if (fact.kind == arrive) run.tell_arrival(fact.index);
    if (fact.kind != finish) return true;
    const std::vector<ShopPart>& parts = run.state().parts;
    const auto part = std::ranges::find_if(parts, [&](const ShopPart& it) {
        return it.is_under_way() && it.way == fact.index && it.execution == fact.number;
    });
    if (part == parts.end()) return false;
    run.tell_finish(static_cast<ShopIndex>(part - parts.begin()));
    return true;
}

void LiveShop::take(const Fact& fact) {
    apply(run_, fact);
    facts_.push_back(fact);
}

void LiveShop::require_open(double time) const {
    constexpr Time kMostWeeks = 10'000;
    const Time ticks = run_.scale().ticks(time);
    if (ticks < run_.now())
        throw InputError(
            fmt::format("its time is before {}, that of the last", run_.scale().units(run_.now())));
    const double weeks = (time - run_.scale().units(run_.now())) *
                         static_cast<double>(shop().unit.value_or(TimeUnit::second)) / (7 * 86'400);
    if (ticks >= kBeyondRuns / 2 || (!shop().shifts.empty() && weeks > kMostWeeks))
        throw InputError("its time is too far ahead");
}

ShopRun LiveShop::at(double time) const {
    require_open(time);
    if (run_.outcome())
        throw InputError(run_.outcome() == Outcome::reached ? "all the work is done"
                                                            : "the shop cannot go on");
    ShopRun later = run_;
    later.tell_time(later.scale().ticks(time));
    return later;
}

bool LiveShop::matches(const Pattern& pattern, ShopIndex way) const {
    const CompiledShop& compiled = run_.shop();
    return compiled.ways[way].operation != kNoShopIndex &&
           (!pattern.job || compiled.ways[way].job == *pattern.job) &&
           (!pattern.operation || compiled.operation_name(way) == *pattern.operation) &&
           (!pattern.resource ||
            std::ranges::count(compiled.needs(way), *pattern.resource, &ResourceNeed::resource) > 0);
}

void LiveShop::pass(double time) {
    require_open(time);
    take({Fact::Kind::pass, time});
}

void LiveShop::finish(double time, const Pattern& pattern) {
    const ShopRun later = at(time);
    const ShopPart* found = nullptr;
    for (const ShopPart& part : later.state().parts) {
        if (!part.is_under_way() || !matches(pattern, part.way)) continue;
        if (pattern.resource && pattern.unit && !holds_unit(later, part, {*pattern.resource, *pattern.unit}))
            continue;
        if (found != nullptr && found->way != part.way) {
            throw InputError(
                fmt::format("it could mean {} or {}; add the 'job', the 'operation' or the 'resource'",
                            later.choice_name(found->way), later.choice_name(part.way)));
        }
        if (found == nullptr ||
            std::pair(part.since, part.execution) < std::pair(found->since, found->execution))
            found = &part;
    }
    if (found == nullptr) throw InputError("no such operation is under way");
    take({Fact::Kind::finish, time, found->way, found->execution});
}

void LiveShop::fail(double time, UnitId unit) {
    const CompiledShop::Resource& resource = run_.shop().resources[unit.resource];
    if (static_cast<ShopIndex>(unit.number) >= resource.units) throw InputError("that unit is never in use");
    if (resource.is_crew) throw InputError("a crew cannot fail");
    if (at(time).state().units[resource.first_unit + unit.number].is_down)
        throw InputError("that unit is down already");
    take({Fact::Kind::fail, time, unit.resource, unit.number});
}

void LiveShop::repair(double time, UnitId unit) {
    const CompiledShop::Resource& resource = run_.shop().resources[unit.resource];
    if (static_cast<ShopIndex>(unit.number) >= resource.units ||
        !at(time).state().units[resource.first_unit + unit.number].is_down)
        throw InputError("that unit is not down");
    take({Fact::Kind::repair, time, unit.resource, unit.number});
}

void LiveShop::arrive(double time, ShopIndex job) {
    const ShopJobState counts = at(time).state().jobs[job];
    const bool has_arrivals = shop().jobs[job].arrivals.has_value();
    if (run_.shop().jobs[job].first_step == kNoShopIndex || (has_arrivals && counts.supply == 0))
        throw InputError("nothing more of that job is to come");
    take({Fact::Kind::arrive, time, job});
}

void LiveShop::add(double time, ShopJob job) {
    require_open(time);
    auto larger = std::make_shared<Shop>(shop());
    job.release = time;
    larger->jobs.push_back(std::move(job));
    check_shop(*larger);
    ShopRun run = make_(larger, kToldRun);
    run.start(seed_, 0);
    for (const Fact& fact : facts_) apply(run, fact);
    run_ = std::move(run);
    take({Fact::Kind::pass, time});
}

void LiveShop::start(double time, const Pattern& pattern) {
    const CompiledShop& compiled = run_.shop();
    // The history is replayed without more and more of the advice: the job's own, then that of its rivals.
    const auto attempt = [&](const std::vector<std::size_t>& undone) {
        ShopRun run = undone.empty() ? at(time) : run_;
        if (!undone.empty()) run.start(seed_, 0);
        for (std::size_t i = 0; !undone.empty() && i < facts_.size(); ++i) {
            if (std::ranges::count(undone, i) == 0 && !apply(run, facts_[i])) return false;
        }
        run.tell_time(run.scale().ticks(time));
        const std::span<const Choice> choices = run.choices();
        const auto way =
            std::ranges::find_if(choices, [&](Choice choice) { return matches(pattern, choice); });
        if (way == choices.end()) return false;
        const Fact fact{Fact::Kind::start, time, *way};
        for (const std::size_t i : undone) facts_[i].kind = Fact::Kind::pass;
        std::erase_if(advised_, [&](std::size_t i) { return facts_[i].kind == Fact::Kind::pass; });
        run_ = std::move(run);
        take(fact);
        return true;
    };
    if (attempt({})) return;
    std::vector<std::size_t> own, rivals;
    const CompiledShop::Job& job = compiled.jobs[pattern.job.value_or(0)];
    for (const std::size_t i : advised_) {
        bool is_rival = false;
        for (ShopIndex way = job.first_way; way < job.end_way; ++way) {
            for (const ResourceNeed need :
                 matches(pattern, way) ? compiled.needs(way) : std::span<const ResourceNeed>())
                is_rival = is_rival || matches({.resource = need.resource}, facts_[i].index);
        }
        if (matches({.job = pattern.job}, facts_[i].index)) {
            own.push_back(i);
        } else if (is_rival) {
            rivals.push_back(i);
        }
    }
    for (std::vector<std::size_t> undone = own;; undone.push_back(rivals.back()), rivals.pop_back()) {
        if (!undone.empty() && attempt(undone)) return;
        if (rivals.empty()) break;
    }
    throw InputError(
        "no such operation can start: its part is not there, or what it needs is taken, down or off shift");
}

std::vector<LiveShop::Start> LiveShop::advise() {
    AdviceTaker taker;
    ShopRun run = run_;
    run.set_observer(&taker);
    run.advance_to(run.now());
    run.set_observer(nullptr);
    run_ = std::move(run);
    const double time = facts_.empty() ? 0 : facts_.back().time;
    if (!taker.starts.empty() && (facts_.empty() || facts_.back().kind != Fact::Kind::start))
        advised_.clear();
    for (const Start& start : taker.starts) {
        advised_.push_back(facts_.size());
        facts_.push_back({Fact::Kind::start, time, start.way});
    }
    std::erase_if(taker.starts,
                  [&](const Start& start) { return run_.shop().ways[start.way].operation == kNoShopIndex; });
    return std::move(taker.starts);
}

std::optional<double> LiveShop::next_time() const {
    constexpr int kMostInstants = 1000;
    ShopRun later = run_;
    for (int left = kMostInstants;
         left > 0 && !later.outcome() && later.state().timers.first_due() < kBeyondRuns; --left) {
        later.tell_time(later.state().timers.first_due());
        if (!later.choices().empty()) return later.scale().units(later.now());
    }
    return std::nullopt;
}

}  // namespace tokenrace::core
