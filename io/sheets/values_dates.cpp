// The dates of `TableValues`. A column is read as a whole, so that 13/01 settles 04/01.
#include <fmt/format.h>

#include <cmath>

#include "io/sheets/cell_formats.hpp"
#include "io/sheets/typed_dates.hpp"
#include "io/sheets/values.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kNoTableRow = std::string::npos;

/// 20270104 is a date only under a header that says so.
std::optional<TypedDate> date_in_cell(const SheetTable& table, std::size_t row, Field field) {
    const std::string_view text = table.sheet().cell(row, table.column(field)).text;
    const Heading& heading = table.heading(field);
    if (text.empty() ||
        (parse_number(text) && (heading.seconds > 0 || heading.key.find("time") != std::string::npos)))
        return std::nullopt;
    return parse_typed_date(text);
}

struct DateEvidence {
    std::size_t day_first = kNoTableRow, month_first = kNoTableRow, ambiguous = kNoTableRow;  // a row of each
    std::size_t dates = 0, dotted = 0, with_times = 0, midnights = 0, numbers = 0, serials = 0;
};

DateEvidence date_evidence(const SheetTable& table, Field field) {
    constexpr double kSerialOf2000 = 36'526, kSerialOf2100 = 73'051;
    DateEvidence seen;
    std::string_view above;  // the rows of an order repeat its dates
    for (const std::size_t row : table.rows()) {
        const std::string_view text = table.sheet().cell(row, table.column(field)).text;
        if (std::exchange(above, text) == text) continue;
        if (const std::optional<TypedDate> date = date_in_cell(table, row, field)) {
            ++seen.dates;
            seen.dotted += date->has_dots ? 1 : 0;
            seen.with_times += date->seconds ? 1 : 0;
            seen.midnights += date->seconds == 0 ? 1 : 0;
            if (!date->month_first) seen.day_first = std::min(seen.day_first, row);
            if (!date->day_first) seen.month_first = std::min(seen.month_first, row);
            if (date->is_ambiguous()) seen.ambiguous = std::min(seen.ambiguous, row);
        } else if (const auto number = parse_number(table.sheet().cell(row, table.column(field)).text)) {
            ++seen.numbers;
            seen.serials += *number >= kSerialOf2000 && *number < kSerialOf2100 ? 1 : 0;
        }
    }
    return seen;
}

bool has_only_serials(const SheetTable& table, Field field) {
    if (!table.has(field)) return true;
    const DateEvidence seen = date_evidence(table, field);
    return seen.serials == seen.numbers && table.heading(field).key.find("time") == std::string::npos;
}

}  // namespace

DateOrder date_order_shown(const SheetTable& table) {
    bool is_day_first = false, is_month_first = false;
    for (const Field field : {Field::release, Field::due}) {
        if (!table.has(field)) continue;
        const DateEvidence seen = date_evidence(table, field);
        is_day_first = is_day_first || seen.day_first != kNoTableRow;
        is_month_first = is_month_first || seen.month_first != kNoTableRow;
    }
    return is_day_first == is_month_first ? DateOrder::unknown
           : is_day_first                 ? DateOrder::day_first
                                          : DateOrder::month_first;
}

void TableValues::settle_dates(Field field, std::vector<std::string>& warnings) {
    const DateEvidence seen = date_evidence(table_, field);
    const Heading& heading = table_.heading(field);
    const auto warn = [&](std::string_view text) {
        warnings.push_back(table_.at_header(fmt::format("column '{}' {}", shortened(heading.text), text)));
    };
    DateColumn& column = dates_.at(static_cast<std::size_t>(field));
    column.has_serials = seen.numbers > 0 && seen.serials == seen.numbers && heading.seconds == 0 &&
                         (seen.dates > 0 || heading.key.find("date") != std::string::npos ||
                          (conventions_.unit >= 60 && has_only_serials(table_, Field::release) &&
                           has_only_serials(table_, Field::due)));
    column.has_dates = seen.dates > 0;
    column.has_only_midnights =
        seen.midnights > 0 && seen.midnights == seen.with_times && field == Field::due;
    if (column.has_serials)
        warn(
            "has numbers that are read as a spreadsheet's dates: 46391 is 2027-01-04. A unit in the header "
            "changes that");
    if (column.has_only_midnights) warn("has no time but 00:00, so each order is due at the end of its day");
    if (seen.day_first != kNoTableRow && seen.month_first != kNoTableRow) {
        table_.fail(seen.month_first, field,
                    fmt::format(", with the month first, but line {} has the day first",
                                table_.line(seen.day_first)));
    }
    column.order = seen.day_first != kNoTableRow         ? DateOrder::day_first
                   : seen.month_first != kNoTableRow     ? DateOrder::month_first
                   : heading.dates != DateOrder::unknown ? heading.dates
                                                         : conventions_.dates;
    if (column.order == DateOrder::unknown && seen.ambiguous != kNoTableRow && seen.dotted == seen.dates) {
        column.order = DateOrder::day_first;
        warn("has dates with points, which are read as day.month.year. --dates mdy changes that");
    }
}

std::optional<SheetInstant> TableValues::instant(std::size_t row, Field field) const {
    const std::string_view text = table_.text(row, field);
    if (is_blank_value(text)) return std::nullopt;
    const DateColumn& column = dates_.at(static_cast<std::size_t>(field));
    const std::int64_t bare_time = field == Field::due || field == Field::to ? kSecondsInDay : 0;
    if (const std::optional<TypedDate> date = date_in_cell(table_, row, field)) {
        if (date->is_ambiguous() && column.order == DateOrder::unknown) {
            table_.fail(
                row, field,
                ", in which the day and the month could be swapped. Give --dates dmy or --dates mdy, or "
                "write dates as 2027-01-31");
        }
        const std::int64_t day = date->day(column.order == DateOrder::month_first);
        const std::int64_t time = column.has_only_midnights ? bare_time : date->seconds.value_or(bare_time);
        return SheetInstant{static_cast<double>(day * kSecondsInDay + time), true};
    }
    const std::optional<double> number = plain_number(row, field, text);
    if (number && column.has_serials) {
        const double seconds = std::round((*number - kSerialOf1970) * kSecondsInDay);
        return SheetInstant{seconds + static_cast<double>(*number == std::floor(*number) ? bare_time : 0),
                            true};
    }
    if (number && column.has_dates) table_.fail(row, field, ", a number among dates");
    if (number) return SheetInstant{converted(*number, seconds_of(row, field))};
    if (text.find(':') != std::string_view::npos || !spelt_seconds(row, field))
        table_.fail(row, field,
                    ", which is not a number or a date with a year, such as 2027-01-31 or 31 Jan 2027 14:00");
    return SheetInstant{length(row, field).value_or(0)};
}

}  // namespace tokenrace::core
