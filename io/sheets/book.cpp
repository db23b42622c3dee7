#include "io/sheets/book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/spelling.hpp"
#include "io/sheets/columns.hpp"
#include "io/sheets/typed_dates.hpp"
#include "io/sheets/wide.hpp"
#include "io/sheets/words.hpp"
#include "io/text/expression.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

std::vector<NamedColumn> named_columns(const SheetOptions& options) {
    std::vector<NamedColumn> named;
    for (const auto& [name, header] : options.columns) {
        const std::optional<Field> field = field_named(name);
        if (!field) {
            throw InputError(fmt::format("--column names '{}', which is not a field.{} The fields are {}",
                                         shortened(name), if_misspelt(name, field_names()),
                                         fmt::join(field_names(), ", ")));
        }
        const bool is_quoted = header.size() >= 2 && header.front() == '"' && header.back() == '"';
        named.push_back({*field, is_quoted ? header.substr(1, header.size() - 2) : header});
    }
    return named;
}

void check_named_columns(const std::vector<SheetTable>& tables, const std::vector<NamedColumn>& named) {
    for (const NamedColumn& wish : named) {
        std::vector<std::string> headers;
        bool is_found = wish.header.empty();
        const SheetTable* unfit = nullptr;
        for (const SheetTable& table : tables) {
            for (const Heading& heading : table.headings()) {
                if (is_column_named(heading, wish)) {
                    is_found =
                        is_found || table.kind() == SheetKind::unknown || has_field(table.kind(), wish.field);
                    unfit = &table;
                }
                if (!heading.text.empty()) headers.push_back(shortened(heading.text));
            }
        }
        if (is_found) continue;
        if (unfit != nullptr) {
            throw InputError(unfit->at_header(
                fmt::format("--column names '{}', but this table lists {}, which have no field '{}'",
                            shortened(wish.header), kind_name(unfit->kind()), field_name(wish.field))));
        }
        tables.front().sheet().fail(
            0, fmt::format("--column names the header '{}', which no table has.{}", shortened(wish.header),
                           did_you_mean(wish.header, headers)));
    }
}

bool is_of_kind(const std::vector<SheetTable>& tables, SheetKind kind) {
    return std::ranges::count(tables, kind, &SheetTable::kind) > 0;
}

[[noreturn]] void fail_without_operations(const std::vector<SheetTable>& tables) {
    const auto distance = [](const SheetTable& table) {
        return std::pair(table.kind() != SheetKind::unknown, table.missing().size());
    };
    const SheetTable& nearest = *std::ranges::min_element(tables, {}, distance);
    if (nearest.kind() == SheetKind::unknown)
        throw InputError(nearest.at_header(missing_columns_text(nearest)));
    throw InputError(
        nearest.at_header(fmt::format("the table lists {}, and no table lists operations. Give that file "
                                      "too. If these are the operations: {}",
                                      kind_name(nearest.kind()), missing_columns_text(nearest))));
}

/// A list of parts and quantities beside a list of orders is stock or materials.
bool is_doubtful_orders(const SheetTable& table) {
    return table.kind() == SheetKind::orders && !table.has(Field::job) && !table.has(Field::due);
}

}  // namespace

Tokens BookRow::whole(Field field, Tokens least) const {
    const double value = number(field).value_or(least);
    try {
        return whole_tokens(value, least);
    } catch (const InputError& error) {
        fail(field, fmt::format(": {}", error.what()));
    }
}

std::string BookRow::place_seen_from(const BookRow& from) const {
    const Sheet& sheet = table().sheet();
    return fmt::format("line {}{}", table().line(index),
                       &sheet == &from.table().sheet() ? "" : " of " + sheet.name);
}

void fail_to_agree(const BookRow& row, Field field, const BookRow& first, std::string_view owner) {
    row.fail(field,
             fmt::format(", but {} gives '{}' another value", first.place_seen_from(row), shortened(owner)));
}

Book::Book(std::vector<Sheet> sheets, const SheetOptions& options, std::vector<std::string> warnings)
    : sheets_(std::make_move_iterator(sheets.begin()), std::make_move_iterator(sheets.end())),
      warnings_(std::move(warnings)) {
    const double unit = seconds_in_word(lower_case(options.unit));
    if (unit == 0 && !options.unit.empty())
        throw InputError(fmt::format("--unit is '{}'; it must be s, min, h or d", shortened(options.unit)));
    if (!options.dates.empty() && !is_listed("dmy mdy", options.dates))
        throw InputError(fmt::format("--dates is '{}'; it must be dmy or mdy", shortened(options.dates)));
    std::vector<SheetTable> tables = find_tables(named_columns(options));
    settle_columns(tables, warnings_);
    conventions_ = settle_units(tables, unit, warnings_);
    if (!options.dates.empty())
        conventions_.dates = options.dates == "dmy" ? DateOrder::day_first : DateOrder::month_first;
    for (SheetTable& table : tables) {
        warn_of_unread_columns(table, warnings_);
        SheetConventions own = conventions_;
        if (own.dates == DateOrder::unknown) own.dates = date_order_shown(table);
        tables_.emplace_back(std::move(table), own, warnings_);
    }
    find_start(options);
}

std::vector<SheetTable> Book::find_tables(const std::vector<NamedColumn>& named) {
    std::vector<SheetTable> tables;
    for (const Sheet& sheet : sheets_) {
        for (SheetTable& table : tables_in(sheet, named)) tables.push_back(std::move(table));
    }
    if (tables.empty()) sheets_.front().fail(0, "the file has no table");
    check_named_columns(tables, named);
    const auto lengthen = [&](SheetTable& table, std::optional<Lengthened> long_form) {
        if (!long_form) return;
        table.check();
        warnings_.push_back(table.at_header(long_form->note));
        const Sheet& sheet = sheets_.emplace_back(std::move(long_form->sheet));
        table = SheetTable(sheet, 0, sheet.rows(), named);
    };
    for (SheetTable& table : tables) {
        if (table.kind() == SheetKind::unknown) lengthen(table, lengthened_setups(table));
    }
    for (const SheetKind kind : {SheetKind::unknown, SheetKind::orders}) {
        if (is_of_kind(tables, SheetKind::operations)) break;
        for (SheetTable& table : tables) {
            if (table.kind() == kind) lengthen(table, lengthened_operations(table));
        }
    }
    if (!is_of_kind(tables, SheetKind::operations)) fail_without_operations(tables);
    const bool has_sure_orders = std::ranges::any_of(tables, [](const SheetTable& table) {
        return (table.kind() == SheetKind::orders && !is_doubtful_orders(table)) ||
               (table.kind() == SheetKind::operations && table.has(Field::job) && table.has(Field::part));
    });
    const SheetTable first = *std::ranges::find(tables, SheetKind::operations, &SheetTable::kind);
    std::erase_if(tables, [&](const SheetTable& table) {
        if (table.kind() != SheetKind::unknown && !(has_sure_orders && is_doubtful_orders(table)))
            return table.rows().empty() && table.kind() != SheetKind::orders;
        if (has_listed_word("notes readme read instructions help about legend", table.sheet().title) &&
            table.sheet().separator == 0 && table.missing().size() > 1) {
            remarks_only_.push_back({table.sheet().name, "remarks", table.rows().size()});
            return true;
        }
        const bool is_near = table.kind() == SheetKind::unknown && table.missing().size() == 1;
        warnings_.push_back(table.at_header(
            is_near ? "ignoring this table. If it lists operations: " + missing_columns_text(table)
                    : "ignoring this table, whose columns are not those of operations, orders, "
                      "machines, shifts, set-ups or closures. The last three need the columns From and To, "
                      "and a tab or file with a name such as Shifts, Changeovers or Maintenance"));
        return true;
    });
    if (!is_of_kind(tables, SheetKind::operations))
        throw InputError(first.at_header("the table has no rows under its header"));
    return tables;
}

void Book::find_start(const SheetOptions& options) {
    std::optional<std::int64_t> seconds;
    if (!options.start.empty()) {
        const std::optional<TypedDate> date = parse_typed_date(options.start);
        if (!date || (date->is_ambiguous() && conventions_.dates == DateOrder::unknown))
            throw InputError(
                fmt::format("--start is '{}'; write it as 2027-01-31T06:00", shortened(options.start)));
        seconds = date->day(conventions_.dates == DateOrder::month_first) * kSecondsInDay +
                  date->seconds.value_or(0);
        if (unit() == 0)
            sheets_.front().fail(
                0, "--start needs the unit of the times. Put it in their header, or give --unit");
    }
    for (const SheetKind kind : {SheetKind::operations, SheetKind::orders}) {
        std::string_view above;
        for (const BookRow& row : options.start.empty() ? rows(kind) : std::vector<BookRow>()) {
            if (std::exchange(above, row.text(Field::release)) == row.text(Field::release)) continue;
            const std::optional<SheetInstant> release = row.instant(Field::release);
            if (!release || !release->is_date) continue;
            const auto midnight =
                static_cast<std::int64_t>(std::floor(release->value / kSecondsInDay)) * kSecondsInDay;
            seconds = std::min(seconds.value_or(midnight), midnight);
        }
    }
    if (seconds && unit() > 0) start_ = WallTime(std::chrono::seconds(*seconds));
}

std::vector<BookRow> Book::rows(SheetKind kind) {
    std::vector<BookRow> found;
    for (BookTable& source : tables_) {
        if (source.table.kind() != kind) continue;
        for (const std::size_t row : source.table.rows()) found.push_back({&source, row});
    }
    return found;
}

bool Book::has(SheetKind kind) const {
    return std::ranges::any_of(tables_, [&](const BookTable& it) { return it.table.kind() == kind; });
}

std::optional<double> Book::time_of(const std::optional<SheetInstant>& instant, const BookRow& row) {
    if (!instant || !instant->is_date) return instant ? std::optional(instant->value) : std::nullopt;
    if (start_) return (instant->value - static_cast<double>(start_->time_since_epoch().count())) / unit();
    if (std::ranges::count(remarks_, "dates", &Remark::kind) == 0) {
        warn(
            "dates", row,
            unit() == 0
                ? "dates are left out, because the times have no unit. Put it in their header, or give --unit"
                : "dates are left out, because nothing says when the work begins. Give --start "
                  "2027-01-31T06:00 or the like");
    }
    return std::nullopt;
}

double Book::factor(Field field) const {
    const auto found =
        std::ranges::find_if(tables_, [&](const BookTable& it) { return it.table.has(field); });
    return found == tables_.end() ? 1 : found->values.factor(field);
}

void Book::remark(Remark added) {
    const auto same = std::ranges::find_if(
        remarks_, [&](const Remark& it) { return it.kind == added.kind && it.table == added.table; });
    if (same == remarks_.end()) return remarks_.push_back(std::move(added));
    ++same->more;
}

void Book::warn(std::string_view kind, const BookRow& row, std::string_view text) {
    remark({std::string(kind), row.located(text), nullptr});
}

void Book::note(std::string_view kind, const BookRow& row, std::string_view text) {
    remark({std::string(kind), fmt::format("Line {}: {}", row.table().line(row.index), text), row.source});
}

std::vector<std::string> Book::warnings() const {
    std::vector<std::string> texts = warnings_;
    for (const Remark& it : remarks_) {
        if (it.table == nullptr) texts.push_back(it.with_count());
    }
    return texts;
}

std::vector<TableReading> Book::readings() const {
    std::vector<TableReading> all;
    for (const BookTable& source : tables_) {
        TableReading& reading = all.emplace_back(reading_of(source.table, conventions_));
        for (const Remark& it : remarks_) {
            if (it.table == &source) reading.notes.push_back(it.with_count() + ".");
        }
    }
    all.insert(all.end(), remarks_only_.begin(), remarks_only_.end());
    return all;
}

std::string Book::Remark::with_count() const {
    return more == 0 ? text : fmt::format("{} (and {} more like it)", text, more);
}

}  // namespace tokenrace::core
