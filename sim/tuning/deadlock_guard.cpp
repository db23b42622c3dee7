#include "sim/tuning/deadlock_guard.hpp"

#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

constexpr std::int64_t kMovesTried = 24;
constexpr std::int64_t kMovesTriedThoroughly = 4000;
constexpr std::size_t kVerdicts = 1 << 15;

/// Whether a part that comes to `step` gives up its units there, whatever the others do.
bool lets_go_at(const CompiledShop& shop, ShopIndex step) {
    const CompiledShop::Step& at = shop.steps[step];
    if (at.kind == CompiledShop::Step::Kind::fork) return lets_go_at(shop, shop.exits[step].front());
    return at.kind == CompiledShop::Step::Kind::meet ? shop.joins[at.join].lets_go : !at.needs_place;
}

/// Another execution of the job may wait in the buffer, and then it is that one which starts `way`.
bool may_be_passed(const CompiledShop& shop, ShopIndex way) {
    const CompiledShop::Way& of = shop.ways[way];
    const bool has_twins = shop.jobs[of.job].executions != 1 || !shop.tasks_of[of.job].empty();
    return has_twins && of.queue != shop.no_resource() && shop.resources[of.queue].places > 0;
}

}  // namespace

bool can_deadlock(const ShopPlant& plant) {
    if (!plant.can_block) return false;
    const CompiledShop& shop = *plant.compiled;
    // Resources that are held while others are wanted form a graph, which is peeled from its sources.
    std::vector<std::vector<ShopIndex>> wanted(shop.resources.size());
    std::vector<std::size_t> wanting(shop.resources.size());
    for (ShopIndex way = 0; way < shop.ways.size(); ++way) {
        const ShopIndex step = shop.ways[way].next;
        if (lets_go_at(shop, step)) continue;
        if (shop.steps[step].kind != CompiledShop::Step::Kind::work) return true;
        for (const ShopIndex next : shop.exits[step]) {
            if (shop.ways[next].operation == kNoShopIndex) return true;
            for (const ResourceNeed& held : shop.needs(way)) {
                for (const ResourceNeed& need : shop.needs(next)) {
                    wanted[held.resource].push_back(need.resource);
                    ++wanting[need.resource];
                }
            }
        }
    }
    std::vector<ShopIndex> peeled;
    for (ShopIndex resource = 0; resource < wanting.size(); ++resource) {
        if (wanting[resource] == 0) peeled.push_back(resource);
    }
    for (std::size_t at = 0; at < peeled.size(); ++at) {
        for (const ShopIndex resource : wanted[peeled[at]]) {
            if (--wanting[resource] == 0) peeled.push_back(resource);
        }
    }
    return peeled.size() < wanting.size();
}

DeadlockGuard::DeadlockGuard(const CompiledShop& shop)
    : shop_(shop),
      free_(shop.queues.size()),
      places_(free_),
      contenders_(free_),
      visited_(shop.steps.size()),
      verdicts_(kVerdicts) {}

void DeadlockGuard::count_units(const Holder& holder, std::int64_t sign) {
    if (holder.way != kNoShopIndex) {
        for (const auto [resource, amount] : shop_.needs(holder.way)) free_[resource] += sign * amount;
    }
    for (ShopIndex unit = holder.first_unit; unit != kNoShopIndex; unit = run_->state().units[unit].next_held)
        free_[shop_.resource_of[unit]] += sign;
}

void DeadlockGuard::list_holders(ShopIndex way) {
    const ShopState& state = run_->state();
    const ShopIndex mover = run_->part_for(way);
    holders_.clear();
    if (!lets_go_at(shop_, shop_.ways[way].next))
        holders_.push_back({shop_.ways[way].next, way, kNoShopIndex});
    for (ShopIndex unit = 0; unit < state.units.size(); ++unit) {
        const ShopIndex index = state.units[unit].part;
        if (index == kNoShopIndex || index == mover || state.parts[index].first_unit != unit) continue;
        const ShopPart& part = state.parts[index];
        const ShopIndex step = part.is_under_way() ? shop_.ways[part.way].next : part.step;
        if (!lets_go_at(shop_, step)) holders_.push_back({step, kNoShopIndex, unit});
    }
    for (ShopIndex queue = 0; queue < places_.size(); ++queue) places_[queue] = state.queues[queue].places;
    if (state.parts[mover].place != kNoShopIndex) ++places_[state.parts[mover].place];
}

/// Parts take free places by themselves, in an order that luck decides. So a part is sure of a place only if
/// there is one for all who may want it.
void DeadlockGuard::settle() {
    const auto ways_of = [&](const Holder& holder) {
        return shop_.steps[holder.step].kind == CompiledShop::Step::Kind::work ? shop_.exits[holder.step]
                                                                               : std::span<const ShopIndex>();
    };
    std::ranges::fill(contenders_, 0);
    for (const Holder& holder : holders_) {
        for (const ShopIndex way : ways_of(holder)) ++contenders_[shop_.ways[way].queue];
    }
    std::erase_if(holders_, [&](const Holder& holder) {
        return std::ranges::any_of(ways_of(holder), [&](ShopIndex way) {
            return contenders_[shop_.ways[way].queue] <= places_[shop_.ways[way].queue];
        });
    });
    for (ShopIndex resource = 0; resource < shop_.resources.size(); ++resource) {
        places_[resource] = std::max<std::int64_t>(places_[resource] - contenders_[resource], 0);
        free_[resource] = shop_.resources[resource].units;
    }
    for (const Holder& holder : holders_) count_units(holder, -1);
}

/// Of all that the search reads, so that remembering a verdict changes none.
std::uint64_t DeadlockGuard::state_key() const {
    std::uint64_t key = 0;
    const auto add = [&](std::uint64_t word) { key = mix_bits(key + word + 1); };
    for (const Holder& holder : holders_) {
        add(std::uint64_t{holder.step} << 32 | holder.way);
        for (ShopIndex unit = holder.first_unit; unit != kNoShopIndex;
             unit = run_->state().units[unit].next_held)
            add(unit);
    }
    for (const std::int64_t places : places_) add(std::min<std::uint64_t>(places, holders_.size()));
    return key;
}

bool DeadlockGuard::is_free(ShopIndex way) const {
    return std::ranges::all_of(shop_.needs(way),
                               [&](const ResourceNeed& need) { return free_[need.resource] >= need.amount; });
}

/// Whether the free units take a part from `step` to where it lets go of all.
bool DeadlockGuard::can_leave(ShopIndex step) {
    ++search_;
    open_.assign(1, step);
    while (!open_.empty()) {
        const ShopIndex index = open_.back();
        open_.pop_back();
        if (std::exchange(visited_[index], search_) == search_) continue;
        const CompiledShop::Step& at = shop_.steps[index];
        if (lets_go_at(shop_, index)) return true;
        if (at.kind == CompiledShop::Step::Kind::meet) {
            open_.push_back(shop_.joins[at.join].next);
        } else if (at.kind == CompiledShop::Step::Kind::fork) {
            open_.push_back(shop_.exits[index].front());  // the piece that keeps the units
        } else {
            for (const ShopIndex way : shop_.exits[index]) {
                if (is_free(way)) open_.push_back(shop_.ways[way].next);
            }
        }
    }
    return false;
}

/// `holder`, whose units count as free, does `way`. It then takes a place if there is one.
bool DeadlockGuard::can_clear_after(Holder& holder, ShopIndex way) {
    const Holder before = std::exchange(holder, {shop_.ways[way].next, way, kNoShopIndex});
    std::int64_t* place = nullptr;
    if (shop_.steps[holder.step].kind == CompiledShop::Step::Kind::work) {
        for (const ShopIndex next : shop_.exits[holder.step]) {
            if (place == nullptr && places_[shop_.ways[next].queue] > 0)
                place = &places_[shop_.ways[next].queue];
        }
    }
    holder.is_gone = place != nullptr;
    holder.is_gone ? void(--*place) : count_units(holder, -1);
    if (can_clear()) return true;
    place != nullptr ? void(++*place) : count_units(holder, 1);
    holder = before;
    return false;
}

/// If not, it leaves all as it was.
bool DeadlockGuard::can_clear() {
    // A part that can go to its end harms nobody by doing so.
    const std::size_t left_before = left_.size();
    for (std::size_t known = left_before + 1; std::exchange(known, left_.size()) != left_.size();) {
        for (Holder& holder : holders_) {
            if (holder.is_gone) continue;
            count_units(holder, 1);
            holder.is_gone = can_leave(holder.step);
            holder.is_gone ? left_.push_back(&holder) : count_units(holder, -1);
        }
    }
    if (std::ranges::all_of(holders_, &Holder::is_gone)) return true;
    for (Holder& holder : holders_) {
        if (holder.is_gone || shop_.steps[holder.step].kind != CompiledShop::Step::Kind::work) continue;
        count_units(holder, 1);
        for (const ShopIndex way : shop_.exits[holder.step]) {
            if (is_free(way) && !may_be_passed(shop_, way) && moves_left_-- > 0 &&
                can_clear_after(holder, way))
                return true;
        }
        count_units(holder, -1);
    }
    for (; left_.size() > left_before; left_.pop_back()) {
        left_.back()->is_gone = false;
        count_units(*left_.back(), -1);
    }
    return false;
}

bool DeadlockGuard::is_safe(const ShopRun& run, ShopIndex way, bool thorough) {
    run_ = &run;
    list_holders(way);
    settle();
    if (holders_.empty()) return true;
    const std::uint64_t key = mix_bits(state_key() + (thorough ? 1 : 0)) | 1;
    std::uint64_t& verdict = verdicts_[(key >> 1) % kVerdicts];
    if ((verdict | 1) != key) {
        left_.clear();
        moves_left_ = thorough ? kMovesTriedThoroughly : kMovesTried;
        verdict = can_clear() ? key : key - 1;
    }
    return verdict == key;
}

}  // namespace tokenrace::core
