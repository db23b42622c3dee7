#include "sim/tuning/plan_follower.hpp"

#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {
namespace {

struct Turns {
    struct Turn {
        ShopIndex way;
        std::uint32_t starts_before;  ///< Of that way.
        friend bool operator==(const Turn&, const Turn&) = default;
    };
    std::shared_ptr<const ShopTraits> traits;
    std::vector<std::vector<Turn>> by_resource;
    std::vector<std::uint32_t> counts;  ///< By way.
    std::shared_ptr<const WayRanking> ranking;
};

/// Its notes hold, for each resource, a number of turns that are known to be over.
class PlanFollower final : public ShopPolicy {
public:
    explicit PlanFollower(std::shared_ptr<const Turns> turns)
        : ShopPolicy(turns->ranking), turns_(std::move(turns)) {
        picks = true;
        first_notes.assign(turns_->by_resource.size(), 0);
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool /*must*/) override {
        const CompiledShop& shop = run.shop();
        if (queue == shop.no_resource()) {
            return {run.find_waiting(queue, [&](ShopIndex way) {
                return run.state().starts[way] < turns_->counts[way] && run.can_start(way);
            })};
        }
        const Turns::Turn* const next = next_turn(run, queue);
        const auto is_next_on = [&](const ResourceNeed& need) {
            const Turns::Turn* const turn = next_turn(run, need.resource);
            return turn != nullptr && *turn == *next;
        };
        if (next != nullptr && run.can_start(next->way) &&
            std::ranges::all_of(shop.needs(next->way), is_next_on))
            return {next->way};
        if (!turns_->traits->has_alternatives) return {kWait, run.plant().is_plain ? kNever : 0};
        return {run.find_waiting(queue, [&](ShopIndex way) { return stands_in(run, way); })};
    }

private:
    [[nodiscard]] const Turns::Turn* next_turn(const ShopRun& run, ShopIndex resource) const {
        const std::vector<Turns::Turn>& turns = turns_->by_resource[resource];
        const auto is_over = [&](const Turns::Turn& turn) {
            const auto has_started = [&](ShopIndex way) {
                return run.state().starts[way] > turn.starts_before;
            };
            if (!turns_->traits->ways[turn.way].is_lone) return has_started(turn.way);
            return std::ranges::any_of(run.shop().exits[run.shop().ways[turn.way].step], has_started);
        };
        Time& over = run.notes()[resource];
        while (std::cmp_less(over, turns.size()) && is_over(turns[over])) ++over;
        return std::cmp_less(over, turns.size()) ? &turns[over] : nullptr;
    }

    [[nodiscard]] bool stands_in(const ShopRun& run, ShopIndex way) const {
        const CompiledShop& shop = run.shop();
        if (turns_->counts[way] > 0 || !turns_->traits->ways[way].is_lone || run.plant().can_block)
            return false;
        return run.can_start(way) &&
               std::ranges::any_of(shop.exits[shop.ways[way].step], [&](ShopIndex planned) {
                   const CompiledShop::Way& of = shop.ways[planned];
                   if (turns_->counts[planned] == 0 || of.next != shop.ways[way].next ||
                       of.queue == shop.no_resource())
                       return false;
                   const CompiledShop::Resource& resource = shop.resources[of.queue];
                   // The plan knows of a repair that is under way at time 0, but not of one that began later.
                   return std::ranges::all_of(
                       std::span(run.state().units).subspan(resource.first_unit, resource.units),
                       [&](const ShopUnit& unit) {
                           return unit.is_down && (shop.shop().resources[of.queue].down == 0 ||
                                                   unit.clock.age(run.now()) < run.now());
                       });
               });
    }

    std::shared_ptr<const Turns> turns_;
};

}  // namespace

ShopPolicyFactory plan_followers(const std::shared_ptr<const ShopTraits>& traits, const WayOrder& order) {
    const CompiledShop& shop = traits->shop;
    auto turns = std::make_shared<Turns>(Turns{traits, {}, {}, std::make_shared<WayRanking>(shop)});
    turns->by_resource.resize(shop.resources.size());
    turns->counts.resize(shop.ways.size());
    for (const ShopIndex way : order) {
        for (const ResourceNeed& need : shop.needs(way))
            turns->by_resource[need.resource].push_back({way, turns->counts[way]});
        ++turns->counts[way];
    }
    // A way that only leads to a fork is in no plan. It is taken as often as the fork's first branch is.
    for (auto way = static_cast<ShopIndex>(shop.ways.size()); way-- > 0;) {
        if (shop.ways[way].operation != kNoShopIndex) continue;
        ShopIndex step = shop.ways[way].next;
        while (shop.steps[step].kind == CompiledShop::Step::Kind::fork) step = shop.exits[step].front();
        for (const ShopIndex first : shop.exits[step]) turns->counts[way] += turns->counts[first];
    }
    return [turns] { return std::make_shared<PlanFollower>(turns); };
}

}  // namespace tokenrace::core
