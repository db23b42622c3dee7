#include "engine/shop/timeline.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

namespace tokenrace::core {
namespace {

class TimelineRecorder {
public:
    explicit TimelineRecorder(const ShopLayout& layout) : layout_(layout), shelves_(layout.stocks.size()) {}

    ShopTimeline record(const Schedule& firings) {
        for (const Firing& firing : firings) {
            now_ = firing.time;
            apply(layout_.events[firing.transition]);
        }
        for (const auto& [hold, parts] : parts_) {
            for (const Part& part : parts) end_run(part);
        }
        while (!open_.empty()) close(open_.begin()->first);
        std::ranges::stable_sort(timeline_.bars, {}, &UnitBar::unit);
        return std::move(timeline_);
    }

private:
    struct HeldUnit {
        ShopIndex stock;
        ResourceUnit unit;
    };
    struct Part {
        std::vector<HeldUnit> units;
        std::optional<std::size_t> run;  // in `ShopTimeline::operations`
        std::set<ShopIndex> stopped_by;  // stocks, and kNoShopIndex for an interruption
    };
    /// The free units of a stock: those given back, and all from `fresh` on.
    struct Shelf {
        std::set<Tokens> returned;
        Tokens fresh = 0;
    };

    void close(ResourceUnit unit, bool is_undone = false) {
        const auto found = open_.find(unit);
        if (found == open_.end()) return;
        UnitBar bar = found->second;
        open_.erase(found);
        bar.to = now_;
        if (is_undone && bar.kind == UnitBar::Kind::working) bar.kind = UnitBar::Kind::lost;
        if (bar.from < bar.to) timeline_.bars.push_back(bar);
    }

    void end_run(const Part& part) {
        if (part.run) timeline_.operations[*part.run].to = now_;
    }

    /// Brings the bars of the part's units up to date.
    void show(const Hold& hold, const Part& part) {
        using Kind = UnitBar::Kind;
        for (const auto& [stock, unit] : part.units) {
            Kind kind = hold.is_working && part.stopped_by.empty() ? Kind::working : Kind::blocked;
            if (part.stopped_by.contains(stock)) kind = Kind::down;
            if (const auto bar = open_.find(unit); bar != open_.end() && bar->second.kind == kind) continue;
            close(unit, true);
            open_[unit] = {unit, kind, hold.job, hold.operation, now_, now_};
        }
    }

    /// One of `carried` if there is one of this stock, else the lowest free unit.
    HeldUnit take_unit(ShopIndex index, std::multimap<ShopIndex, ResourceUnit>& carried) {
        if (const auto kept = carried.find(index); kept != carried.end()) {
            return {index, carried.extract(kept).mapped()};
        }
        const Stock& stock = layout_.stocks[index];
        Shelf& shelf = shelves_[index];
        if (shelf.returned.empty()) return {index, {stock.resource, stock.first_unit + shelf.fresh++}};
        return {index, {stock.resource, shelf.returned.extract(shelf.returned.begin()).value()}};
    }

    void move(const ShopEvent& event) {
        std::multimap<ShopIndex, ResourceUnit> carried;
        for (const ShopIndex hold : event.leaves) {
            std::deque<Part>& parts = parts_[hold];
            end_run(parts.front());
            for (const auto& [stock, unit] : parts.front().units) {
                close(unit);
                carried.emplace(stock, unit);
            }
            parts.pop_front();
        }
        if (event.hold != kNoShopIndex) {
            const Hold& hold = layout_.holds[event.hold];
            Part& part = parts_[event.hold].emplace_back();
            for (const Claim& claim : hold.claims) {
                for (Tokens i = 0; i < claim.amount; ++i)
                    part.units.push_back(take_unit(claim.stock, carried));
            }
            if (hold.is_working) {
                part.run = timeline_.operations.size();
                timeline_.operations.push_back({hold.job, hold.operation, now_, now_, {}});
                for (const HeldUnit& held : part.units)
                    timeline_.operations.back().units.push_back(held.unit);
            }
            show(hold, part);
        }
        for (const auto& [stock, unit] : carried) shelves_[stock].returned.insert(unit.unit);
    }

    void apply(const ShopEvent& event) {
        using Kind = ShopEvent::Kind;
        const bool stops = event.kind == Kind::failure || event.kind == Kind::interruption;
        if (!stops && event.kind != Kind::repair && event.kind != Kind::recovery) {
            move(event);
        } else if (event.hold != kNoShopIndex) {
            Part& part = parts_[event.hold].front();
            part.stopped_by.erase(event.stock);
            if (stops) part.stopped_by.insert(event.stock);
            show(layout_.holds[event.hold], part);
        } else {
            const ResourceUnit unit{layout_.stocks[event.stock].resource,
                                    layout_.stocks[event.stock].first_unit};
            close(unit);
            if (stops) open_[unit] = {unit, UnitBar::Kind::down, kNoShopIndex, kNoShopIndex, now_, now_};
        }
    }

    const ShopLayout& layout_;
    std::vector<Shelf> shelves_;                   // by stock
    std::map<ShopIndex, std::deque<Part>> parts_;  // by hold, oldest first
    std::map<ResourceUnit, UnitBar> open_;
    Time now_ = 0;
    ShopTimeline timeline_;
};

}  // namespace

ShopTimeline shop_timeline(const ShopLayout& layout, const Schedule& firings) {
    return TimelineRecorder(layout).record(firings);
}

}  // namespace tokenrace::core
