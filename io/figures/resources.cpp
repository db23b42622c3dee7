#include <fmt/format.h>

#include "engine/shop/layout.hpp"
#include "io/figures/figures.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostUseRows = 30;

Bars resource_bars(const ShopLayout& layout, std::span<const double> tokens) {
    constexpr std::array kStates{UnitState::busy, UnitState::blocked, UnitState::down, UnitState::idle};
    Bars bars{"share of the time (%)",
              {{"busy"},
               {"blocked", GanttBar::Kind::blocked},
               {"down", GanttBar::Kind::down},
               {"idle", GanttBar::Kind::lost}}};
    for (const ShopResource& resource : layout.shop.resources)
        bars.rows.push_back({resource.name, std::vector<double>(kStates.size())});
    for (const PlaceUse& use : layout.uses) {
        const double units = use.amount * tokens[use.place];
        bars.rows[use.resource].values[std::ranges::find(kStates, use.state) - kStates.begin()] +=
            100 * units / layout.shop.resources[use.resource].count;
    }
    return bars;
}

Bars token_bars(const Net& net, std::span<const double> tokens) {
    Bars bars{"mean tokens", {{"mean tokens"}}};
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        if (tokens[p] > 0) bars.rows.push_back({net.place_name(p), {tokens[p]}});
    }
    return bars;
}

}  // namespace

void add_resource_use(Document& document, const Problem& problem, std::span<const double> tokens,
                      std::string_view subject) {
    const ShopLayout* shop = problem.loaded->shop.get();
    Bars bars = shop != nullptr ? resource_bars(*shop, tokens) : token_bars(*problem.net, tokens);
    if (bars.rows.empty()) return;
    std::string caption = fmt::format("Averaged over the time of {}.", subject);
    if (bars.rows.size() > kMostUseRows) {
        std::ranges::stable_sort(bars.rows, std::greater{},
                                 [](const Bars::Row& row) { return row.values.front(); });
        bars.rows.resize(kMostUseRows);
        caption += fmt::format(" These are the {} highest.", kMostUseRows);
    }
    document.add(
        Chart{shop != nullptr ? "Use of the resources" : "Use of the places", caption, std::move(bars)});
}

}  // namespace tokenrace::core
