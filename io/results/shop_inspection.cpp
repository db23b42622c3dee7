#include "io/results/shop_inspection.hpp"

#include "engine/shop/description.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"

namespace tokenrace::core {
namespace {

Json describe_reading(const TableReading& reading, Document& document) {
    Json columns = Json::array();
    Table table{fmt::format("{}: {} of {}", reading.sheet, count_text(reading.rows, "row"), reading.kind),
                {"column", "is read as", "field"}};
    for (const auto& [header, field, meaning] : reading.columns) {
        columns.push_back(
            {{"header", header}, {"field", field.empty() ? Json() : Json(field)}, {"meaning", meaning}});
        table.rows.push_back({header, meaning, field});
    }
    if (table.rows.empty()) {
        document.say(table.title + ", which are not read.");
    } else {
        document.add(std::move(table));
    }
    if (!reading.notes.empty()) document.say(fmt::format("{}", fmt::join(reading.notes, " ")));
    return {{"sheet", reading.sheet},
            {"kind", reading.kind},
            {"rows", reading.rows},
            {"columns", std::move(columns)},
            {"notes", reading.notes}};
}

std::optional<double> load_share(const ShopLoad::Resource& resource) {
    return resource.capacity > 0 ? std::optional((resource.work + resource.setup) / *resource.capacity)
                                 : std::nullopt;
}

Table load_table(const Shop& shop, const ShopLoad& load) {
    const ShopClock clock(shop);
    const bool in_hours = shop.unit && std::ranges::any_of(load.resources, [&](const ShopLoad::Resource& it) {
                              return it.work * static_cast<double>(*shop.unit) > 7200;
                          });
    const auto amount = [&](double time) {
        return in_hours ? fmt::format("{:.1f} h", time * static_cast<double>(*shop.unit) / 3600)
                        : clock.length_text(time);
    };
    Table table{
        "Open work" + (load.horizon ? ", against the hours until " + clock.end_text(*load.horizon) : ""),
        {"resource", "count", "shift", "work", "set-up", "up", "capacity", "load", "work lasts until"}};
    for (std::size_t index = 0; index < load.resources.size(); ++index) {
        const ShopLoad::Resource& resource = load.resources[index];
        const ShopIndex shift = shop.resources[index].shift;
        const std::optional<double> share = load_share(resource);
        table.rows.push_back(
            {resource.name, count_text(resource.count), shift == kNoShopIndex ? "" : shop.shifts[shift].name,
             amount(resource.work), resource.setup > 0 ? amount(resource.setup) : "",
             resource.availability < 1 ? fmt::format("{:.1f}%", 100 * resource.availability) : "",
             resource.capacity ? amount(*resource.capacity) : "",
             share ? fmt::format("{:.0f}%", 100 * *share) : "",
             resource.through == 0             ? ""
             : std::isfinite(resource.through) ? clock.end_text(resource.through)
                                               : "never done"});
    }
    table.drop_empty_columns();
    return table;
}

}  // namespace

void describe_shop_inspection(const Shop& shop, const ShopLoad& load, std::span<const TableReading> tables,
                              Answer& answer) {
    const ShopClock clock(shop);
    Document own;
    Json& json = answer.json;
    if (shop.unit) json["unit"] = unit_symbol(*shop.unit);
    if (shop.start) json["start"] = iso_text(*shop.start);
    json["tables"] = Json::array();
    for (const TableReading& reading : tables) json["tables"].push_back(describe_reading(reading, own));
    json["load"] = {{"orders", load.orders}, {"horizon", nullptr}, {"resources", Json::array()}};
    if (load.horizon) put_instant(json["load"], "horizon", shop, *load.horizon);
    for (const ShopLoad::Resource& resource : load.resources) {
        json["load"]["resources"].push_back({{"name", resource.name},
                                             {"count", resource.count},
                                             {"operations", resource.operations},
                                             {"work", resource.work},
                                             {"setup", resource.setup},
                                             {"availability", resource.availability},
                                             {"capacity", number_or_null(resource.capacity)},
                                             {"load", number_or_null(load_share(resource))},
                                             {"through", number_or_null(resource.through)}});
    }
    own.headline = fmt::format("The shop has {} and {}{}.", count_text(load.orders, "open order"),
                               count_text(load.resources.size(), "resource"),
                               shop.start ? ", from " + clock.instant_text(0) : "");
    if (const auto fullest = std::ranges::max_element(load.resources, {}, &ShopLoad::Resource::through);
        fullest != load.resources.end() && fullest->through > 0) {
        own.headline += std::isfinite(fullest->through)
                            ? fmt::format(" The work of {} lasts longest: until {}.", fullest->name,
                                          clock.end_text(fullest->through))
                            : fmt::format(" {} closes before its work is done.", fullest->name);
        own.add(load_table(shop, load));
        own.say(
            "Capacity is the time on shift, less the share lost to repairs. The work lasts until the time "
            "shown if the resource never waits for a "
            "part. Alternatives share their work evenly, and every set-up is counted.");
    }
    Document& document = answer.document;
    document.headline = own.headline + (document.headline.empty() ? "" : " " + document.headline);
    document.blocks.insert(document.blocks.begin(), own.blocks.begin(), own.blocks.end());
}

}  // namespace tokenrace::core
