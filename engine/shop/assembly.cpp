#include "engine/shop/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <numeric>

#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostShopArcs = 5'000'000;
constexpr std::size_t kNameBytesPerArc = 16;

[[noreturn]] void refuse_shop_size(std::size_t limit, std::string_view what) {
    throw InputError(fmt::format(
        "the shop's net passes the limit of {} {}. An operation is laid out once for each set of unreliable "
        "units that it can get, and once for each part that can be interrupted in it at the same time",
        limit, what));
}

/// Steps `chosen`, an ascending selection from 0 to `count` - 1, to the next one. False after the last.
bool next_selection(std::vector<Tokens>& chosen, Tokens count) {
    for (std::size_t i = chosen.size(); i-- > 0;) {
        if (chosen[i] + static_cast<Tokens>(chosen.size() - i) == count) continue;
        std::iota(chosen.begin() + static_cast<std::ptrdiff_t>(i), chosen.end(), chosen[i] + 1);
        return true;
    }
    return false;
}

}  // namespace

ShopAssembly::ShopAssembly(Shop shop) {
    net_.model.name = shop.name;
    net_.layout.shop = std::move(shop);
    done_ = add_place("done");
    assert(done_ == kShopDonePlace);
    for (ShopIndex resource = 0; resource < this->shop().resources.size(); ++resource) add_resource(resource);
}

void ShopAssembly::charge(std::size_t items) {
    size_ += items;
    if (size_ > kMostShopArcs) refuse_shop_size(kMostShopArcs, "arcs");
}

std::string ShopAssembly::unique_name(Names& names, const std::string& name) {
    charge(name.size() / kNameBytesPerArc);
    std::string result = name;
    while (!names.try_emplace(result, 1).second) result = fmt::format("{}~{}", name, ++names[name]);
    return result;
}

PlaceId ShopAssembly::add_place(const std::string& name, Tokens tokens) {
    if (net_.model.places.size() == kMaxPlaces) refuse_shop_size(kMaxPlaces, "places");
    return net_.model.add_place(unique_name(place_names_, name), tokens);
}

void ShopAssembly::add_transition(Transition transition, ShopEvent event) {
    if (net_.model.transitions.size() == kMaxTransitions) refuse_shop_size(kMaxTransitions, "transitions");
    charge(transition.inputs.size() + transition.outputs.size());
    transition.name = unique_name(transition_names_, transition.name);
    net_.model.add_transition(std::move(transition));
    net_.layout.events.push_back(std::move(event));
}

std::string ShopAssembly::stock_name(ShopIndex stock) const {
    return net_.model.places[layout().stocks[stock].free].name;
}

const Reliability& ShopAssembly::reliability_of(ShopIndex stock) const {
    return shop().resources[layout().stocks[stock].resource].reliability;
}

void ShopAssembly::add_resource(ShopIndex index) {
    const ShopResource& resource = shop().resources[index];
    const bool can_fail = resource.reliability.can_fail();
    const Tokens alike = can_fail ? 1 : resource.count;
    first_stock_.push_back(static_cast<ShopIndex>(layout().stocks.size()));
    for (Tokens unit = 0; unit < resource.count; unit += alike) {
        const auto stock = static_cast<ShopIndex>(layout().stocks.size());
        const PlaceId free = add_place(can_fail ? unit_name(resource, unit) : resource.name, alike);
        net_.layout.stocks.push_back({index, unit, alike, free});
        net_.layout.uses.push_back({free, index, 1, UnitState::idle});
        if (!can_fail) continue;
        const PlaceId down = add_failure(free, resource.reliability, stock, kNoShopIndex);
        net_.layout.uses.push_back({down, index, 1, UnitState::down});
    }
}

PlaceId ShopAssembly::add_failure(PlaceId up, const Reliability& reliability, ShopIndex stock,
                                  ShopIndex hold) {
    using Kind = ShopEvent::Kind;
    const bool of_unit = stock != kNoShopIndex;
    const std::string name = net_.model.places[up].name;
    const PlaceId down = add_place(name + (of_unit ? ".down" : ".stopped"));
    ShopEvent event;
    event.job = hold == kNoShopIndex ? kNoShopIndex : layout().holds[hold].job;
    event.hold = hold;
    event.stock = stock;
    event.kind = of_unit ? Kind::failure : Kind::interruption;
    add_transition(
        {name + (of_unit ? ".fail" : ".stop"), {{up}}, {{down}}, reliability.uptime.value_or(Timing{})},
        event);
    event.kind = of_unit ? Kind::repair : Kind::recovery;
    add_transition(
        {name + (of_unit ? ".repair" : ".recover"), {{down}}, {{up}}, reliability.repair.value_or(Timing{})},
        event);
    return down;
}

ShopIndex ShopAssembly::add_hold(const std::string& name, Hold new_hold) {
    charge(new_hold.claims.size());
    const auto index = static_cast<ShopIndex>(layout().holds.size());
    Hold& hold = net_.layout.holds.emplace_back(std::move(new_hold));
    std::vector<PlaceUse>& uses = net_.layout.uses;
    const UnitState state = hold.is_working ? UnitState::busy : UnitState::blocked;
    const std::string own_name = name + (hold.is_working ? ".running" : ".waiting");

    std::vector<PlaceId> presence;  // together they have a token for each part in the hold
    const auto add_cause = [&](const std::string& place_name, const Reliability& reliability,
                               ShopIndex stock) {
        const PlaceId up = add_place(place_name);
        hold.places.push_back(up);
        const PlaceId down = add_failure(up, reliability, stock, index);
        if (presence.empty()) presence = {up, down};
        return std::pair{up, down};
    };
    const Reliability& interruption = shop().operations[hold.operation].reliability;
    if (hold.is_working && interruption.can_fail()) add_cause(own_name, interruption, kNoShopIndex);
    for (const Claim& claim : hold.claims) {
        if (!reliability_of(claim.stock).can_fail()) continue;
        const std::string place_name =
            name + (hold.is_working ? ".on_" : ".holds_") + stock_name(claim.stock);
        const auto [up, down] = add_cause(place_name, reliability_of(claim.stock), claim.stock);
        uses.push_back({up, layout().stocks[claim.stock].resource, 1, state});
        uses.push_back({down, layout().stocks[claim.stock].resource, 1, UnitState::down});
    }
    if (presence.empty()) presence = hold.places = {add_place(own_name)};
    for (const Claim& claim : hold.claims) {
        if (reliability_of(claim.stock).can_fail()) continue;
        for (const PlaceId place : presence) {
            uses.push_back({place, layout().stocks[claim.stock].resource, claim.amount, state});
        }
    }
    return index;
}

std::vector<std::vector<Claim>> ShopAssembly::allocations(const ShopOperation& operation) {
    std::vector<std::vector<Claim>> result(1);
    for (const ResourceNeed& need : operation.needs) {
        const ShopResource& resource = shop().resources[need.resource];
        const ShopIndex first = first_stock_[need.resource];
        if (!resource.reliability.can_fail()) {
            charge(result.size());
            for (std::vector<Claim>& claims : result) claims.push_back({first, need.amount});
            continue;
        }
        std::vector<std::vector<Claim>> extended;
        std::vector<Tokens> units(need.amount);
        std::iota(units.begin(), units.end(), 0);
        do {
            for (std::vector<Claim> claims : result) {
                for (const Tokens unit : units) claims.push_back({first + unit, 1});
                charge(claims.size());
                extended.push_back(std::move(claims));
            }
        } while (next_selection(units, resource.count));
        result = std::move(extended);
    }
    for (std::vector<Claim>& claims : result) std::ranges::sort(claims);
    return result;
}

std::string ShopAssembly::units_label(const std::vector<Claim>& claims) const {
    std::string label;
    for (const Claim& claim : claims) {
        const ShopResource& resource = shop().resources[layout().stocks[claim.stock].resource];
        if (resource.reliability.can_fail() && resource.count > 1) label += "@" + stock_name(claim.stock);
    }
    return label;
}

ShopNet ShopAssembly::finish(Tokens executions) && {
    net_.model.goal = {Goal::Kind::at_least, {{done_, executions}}};
    return std::move(net_);
}

}  // namespace tokenrace::core
