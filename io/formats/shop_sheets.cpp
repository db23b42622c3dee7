#include "io/formats/shop_sheets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/sheets/orders.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// "Saw 1", "saw-1" and "saw1." were probably meant to be one.
template <class Item>
void warn_of_look_alikes(const std::vector<Item>& items, const std::vector<BookRow>& rows,
                         std::string_view kind, Book& book) {
    std::unordered_map<std::string, std::string_view> seen;
    for (std::size_t i = 0; i < items.size(); ++i) {
        const auto [first, is_new] = seen.emplace(outline_of(items[i].name), items[i].name);
        if (!is_new)
            book.warn(kind, rows[i],
                      fmt::format("'{}' and '{}' are read as two {}", shortened(first->second),
                                  shortened(items[i].name), kind));
    }
}

bool has_time_per_piece(const Shop& shop) {
    return std::ranges::any_of(shop.operations,
                               [](const ShopOperation& it) { return it.per_piece.has_value(); });
}

/// `--set` gives a failure time in the unit of its column, and may speak of a quantity.
Parameters in_shop_terms(const Parameters& overrides, const Shop& shop, const Book& book) {
    constexpr std::string_view kQuantity = ".quantity";
    Parameters settings;
    for (const auto& [name, value] : overrides) {
        if (name.ends_with(kQuantity)) {
            settings[name.substr(0, name.size() - kQuantity.size()) +
                     (has_time_per_piece(shop) ? ".pieces" : ".executions")] = value;
        } else {
            settings[name] = value * (name.ends_with(".mtbf")   ? book.factor(Field::mtbf)
                                      : name.ends_with(".mttr") ? book.factor(Field::mttr)
                                                                : 1);
        }
    }
    return settings;
}

Parameters figures_in_force(const Shop& shop, const Book& book) {
    Parameters figures{{"buffers", shop.has_buffers ? 1 : 0}};
    // A mean is stored as a rate, and must come back as it was typed.
    const auto typed = [&](const Timing& law, Field field) {
        return parse_number(fmt::format("{:.15g}", mean_of(law) / book.factor(field))).value_or(0);
    };
    for (const ShopResource& resource : shop.resources) {
        figures[resource.name + ".count"] = resource.count;
        if (resource.reliability.uptime)
            figures[resource.name + ".mtbf"] = typed(*resource.reliability.uptime, Field::mtbf);
        if (resource.reliability.repair)
            figures[resource.name + ".mttr"] = typed(*resource.reliability.repair, Field::mttr);
    }
    for (const ShopJob& job : shop.jobs) {
        figures[job.name + ".quantity"] = job.executions * job.pieces;
        if (job.lot_size) figures[job.name + ".lot_size"] = *job.lot_size;
    }
    return figures;
}

}  // namespace

LoadedModel read_shop_sheets(std::vector<Sheet> sheets, const SheetOptions& options,
                             const Parameters& overrides, std::vector<std::string> warnings) {
    Book book(std::move(sheets), options, std::move(warnings));
    const BookRow first = book.rows(SheetKind::operations).front();
    Shop shop;
    MachineReader machines(book, shop);
    RouteBuilder routes(book, shop, machines);
    const std::vector<BookRow> job_rows = read_orders(book, shop, machines, routes);
    for (ShopOperation& operation : shop.operations) {
        if (operation.needs.size() > 1 || (!operation.needs.empty() && operation.needs.front().amount == 0))
            operation.needs = merged_needs(operation.needs);
    }
    machines.finish(overrides);
    if (book.unit() > 0) shop.unit = static_cast<TimeUnit>(static_cast<std::int32_t>(book.unit()));
    shop.start = book.start();
    if (std::ranges::all_of(shop.operations, [](const ShopOperation& it) { return it.needs.empty(); }))
        book.warn("no machine", first, "no row has a machine, so no operation ever waits for one");
    const auto has_begun = [](const ShopJob& job) { return job.done > 0 || job.remaining; };
    if (shop.start && options.start.empty() && std::ranges::any_of(shop.jobs, has_begun)) {
        book.warn("start", first,
                  fmt::format("some work is done already, but the rest is planned from the earliest release, "
                              "{}. Give the present time with --start",
                              iso_text(*shop.start).substr(0, 10)));
    }
    warn_of_look_alikes(shop.resources, machines.rows(), "machines", book);
    warn_of_look_alikes(shop.jobs, job_rows, "jobs", book);

    const auto locate = [&](ShopSubject subject, std::string_view message) {
        using Kind = ShopSubject::Kind;
        const std::vector<BookRow>& rows = subject.kind == Kind::job         ? job_rows
                                           : subject.kind == Kind::operation ? routes.rows()
                                                                             : machines.rows();
        const bool has_row =
            subject.kind != Kind::shop && subject.kind != Kind::shift && subject.index < rows.size();
        return has_row ? rows[subject.index].located(message) : first.table().sheet().located(0, message);
    };
    const Parameters settings = in_shop_terms(overrides, shop, book);
    LoadedModel loaded = loaded_shop(std::move(shop), {}, settings, locate);
    loaded.parameters = figures_in_force(*loaded.described_shop, book);
    for (const auto& [name, value] : overrides) loaded.parameters[name] = value;
    const std::vector<std::string> of_sheets = book.warnings();
    loaded.warnings.insert(loaded.warnings.begin(), of_sheets.begin(), of_sheets.end());
    loaded.tables = book.readings();
    return loaded;
}

}  // namespace tokenrace::core
