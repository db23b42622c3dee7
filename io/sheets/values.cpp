#include "io/sheets/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "io/sheets/words.hpp"
#include "io/text/expression.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kLongestNumberCell = 400;
constexpr std::string_view kFigureSigns = "0123456789.,";

/// Whether the only mark in `text` could as well be a separator of thousands, as in "1,500".
bool could_group_thousands(std::string_view text, std::size_t mark) {
    return mark >= 1 && mark <= 3 && text.front() != '0' && text.size() == mark + 4 &&
           std::ranges::count_if(text, [](char c) { return !is_ascii_digit(c); }) == 1;
}

/// Takes out `mark` where it has three digits after it and a digit before.
std::string without_grouping(std::string text, std::string_view mark) {
    const auto is_digit = [&](std::size_t at) { return at < text.size() && is_ascii_digit(text[at]); };
    for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + 1)) {
        const std::size_t after = at + mark.size();
        if (at > 0 && text.front() != '0' && is_digit(at - 1) && is_digit(after) && is_digit(after + 1) &&
            is_digit(after + 2) && !is_digit(after + 3)) {
            text.erase(at, mark.size());
        }
    }
    return text;
}

/// The column that gives each row's unit for the field, if any.
Field unit_field(const SheetTable& table, Field field) {
    const Field own = field == Field::setup ? Field::setup_unit : Field::run_unit;
    return field != Field::mtbf && field != Field::mttr && table.has(own) ? own : Field::unit;
}

double seconds_in_cell(std::string_view text) {
    return text.empty() ? 0 : parse_heading(fmt::format("({})", text)).seconds;
}

}  // namespace

bool is_blank_value(std::string_view text) {
    return text.empty() ||
           (!is_ascii_digit(text.front()) && is_listed("- -- – — n/a na #n/a none null", lower_case(text)));
}

double unit_in_cells(const SheetTable& table, Field field) {
    for (const std::size_t row : table.rows()) {
        const std::string_view text = table.text(row, field);
        if (text.empty() || !is_ascii_digit(text.front())) continue;
        if (text.find(':') != std::string_view::npos) return 60;
        const std::string_view after =
            text.substr(std::min(text.find_first_not_of(kFigureSigns), text.size()));
        const double seconds =
            seconds_in_cell(after.empty() ? table.text(row, unit_field(table, field)) : after);
        if (seconds > 0) return seconds;
    }
    return 0;
}

TableValues::TableValues(const SheetTable& table, const SheetConventions& conventions,
                         std::vector<std::string>& warnings)
    : table_(table), conventions_(conventions) {
    find_decimal_mark();
    for (const Field field : {Field::release, Field::due, Field::down_until, Field::from, Field::to}) {
        const bool is_span = field == Field::from || field == Field::to;
        if (table.has(field) && (!is_span || table.kind() == SheetKind::closures))
            settle_dates(field, warnings);
    }
}

void TableValues::find_decimal_mark() {
    std::set<char> marks;
    for (std::size_t index = 0; index < kFieldCount; ++index) {
        const auto field = static_cast<Field>(index);
        if (!table_.has(field) || !(is_time_field(field) || field == Field::cv || field == Field::weight ||
                                    field == Field::quantity))
            continue;
        for (const std::size_t row : table_.rows()) {
            const SheetCell cell = table_.sheet().cell(row, table_.column(field));
            if (cell.kind != CellKind::text || cell.text.find_first_of("(:") != std::string_view::npos)
                continue;
            const std::string_view figure = cell.text.substr(0, cell.text.find_last_of("0123456789") + 1);
            const std::size_t mark = figure.find_last_of(",.");
            if (mark != std::string_view::npos && figure.find(figure[mark]) == mark &&
                !could_group_thousands(figure, mark))
                marks.insert(figure[mark]);
        }
    }
    if (marks.size() == 1) decimal_mark_ = *marks.begin();
    if (decimal_mark_ == 0 && table_.sheet().separator == ',') decimal_mark_ = '.';
}

std::optional<double> TableValues::plain_number(std::size_t row, Field field, std::string_view text) const {
    if (text.size() > kLongestNumberCell) return std::nullopt;
    const bool has_point = decimal_mark_ == '.' || table_.cell(row, field).kind == CellKind::number;
    if (has_point || text.find('.') == std::string_view::npos) {
        if (const std::optional<double> value = parse_number(text)) return value;
    }
    std::string figure(text);
    for (const std::string_view space : {" ", "\u00A0", "\u202F", "'", "’"})
        figure = without_grouping(figure, space);
    const std::size_t mark = figure.find_last_of(",.");
    if (decimal_mark_ != 0) {
        figure = without_grouping(figure, decimal_mark_ == '.' ? "," : ".");
    } else if (mark != std::string::npos && could_group_thousands(figure, mark)) {
        table_.fail(row, field,
                    fmt::format(", which could be {0}{1} or {0}.{1}. Write {0}{1} or {2}0",
                                figure.substr(0, mark), figure.substr(mark + 1), figure));
    }
    std::ranges::replace(figure, ',', '.');
    return parse_number(figure);
}

std::optional<double> TableValues::number(std::size_t row, Field field) const {
    std::string_view text = table_.text(row, field);
    if (is_blank_value(text)) return std::nullopt;
    const std::size_t end = text.find_last_of("0123456789") + 1;
    const bool is_share = field == Field::cv && trimmed(text.substr(end)) == "%";
    if (end < text.size() && (is_share || is_piece_word(lower_case(trimmed(text.substr(end))))))
        text = text.substr(0, end);
    const std::optional<double> value = plain_number(row, field, text);
    if (!value) table_.fail(row, field, ", which is not a number");
    if (*value < 0) table_.fail(row, field, ", which is negative");
    const bool is_percent =
        is_share || (field == Field::cv && table_.heading(field).text.find('%') != std::string::npos);
    return is_percent ? *value / 100 : *value;
}

double TableValues::seconds_of(std::size_t row, Field field) const {
    if (table_.heading(field).seconds > 0) return table_.heading(field).seconds;
    const Field units = unit_field(table_, field);
    if (!is_time_field(field) || is_blank_value(table_.text(row, units))) return conventions_.bare_unit;
    const double seconds = seconds_in_cell(table_.text(row, units));
    if (seconds == 0)
        table_.fail(row, units, ", which is not a unit of time. The known units are s, min, h and d");
    return seconds;
}

double TableValues::converted(double value, double seconds) const {
    return seconds == 0 || conventions_.unit == 0 || seconds == conventions_.unit
               ? value
               : value * seconds / conventions_.unit;
}

double TableValues::factor(Field field) const {
    const double seconds = table_.heading(field).seconds;
    return converted(1, seconds > 0 ? seconds : conventions_.bare_unit);
}

std::optional<double> TableValues::spelt_seconds(std::size_t row, Field field) const {
    const std::string text = lower_case(table_.text(row, field));
    double total = 0, unit = 0;
    if (const std::vector<std::string_view> parts = split_at(text, ':');
        parts.size() == 2 || parts.size() == 3) {
        const Heading& heading = table_.heading(field);
        unit = parts.size() == 3           ? 3600
               : heading.clock_seconds > 0 ? heading.clock_seconds
               : heading.seconds == 3600   ? 3600
                                           : 0;
        for (const std::string_view part : parts) {
            const std::optional<double> value = parse_number(part);
            if (!value || *value < 0 || (part.data() != text.data() && *value >= 60)) return std::nullopt;
            total = total * 60 + *value;
        }
        if (unit == 0)
            table_.fail(row, field,
                        ", which could be hours and minutes, or minutes and seconds. Put (hh:mm) or (mm:ss) "
                        "in the header");
        return parts.size() == 3 ? total : total * unit / 60;
    }
    for (std::string_view rest = text; !rest.empty();) {
        const std::size_t figure = std::min(rest.find_first_not_of(kFigureSigns), rest.size());
        const std::size_t next = std::min(rest.find_first_of("0123456789", figure), rest.size());
        const std::optional<double> value =
            figure == 0 ? std::nullopt : plain_number(row, field, rest.substr(0, figure));
        const Heading word = parse_heading(fmt::format("({})", rest.substr(figure, next - figure)));
        unit = figure == rest.size() && unit == 3600 ? 60 : word.seconds;  // "1h30"
        if (!value || unit == 0 || !word.remark.empty() || word.is_rate) return std::nullopt;
        if (word.pieces > 0 && field != Field::per_piece) return std::nullopt;
        total += *value * unit;
        rest.remove_prefix(next);
    }
    return total;
}

std::optional<double> TableValues::length(std::size_t row, Field field) const {
    const std::string_view text = table_.text(row, field);
    if (is_blank_value(text)) return std::nullopt;
    const bool is_rate = table_.heading(field).is_rate;
    if (const std::optional<double> value = plain_number(row, field, text)) {
        if (*value < 0) table_.fail(row, field, ", which is negative");
        if (is_rate && *value == 0) table_.fail(row, field, ", so a piece would never be done");
        const double result = converted(is_rate ? 1 / *value : *value, seconds_of(row, field));
        if (!std::isfinite(result)) table_.fail(row, field, ", which is too large");
        return result;
    }
    const std::optional<double> seconds =
        is_rate || text.size() > kLongestNumberCell ? std::nullopt : spelt_seconds(row, field);
    if (!seconds || !std::isfinite(*seconds)) table_.fail(row, field, ", which is not a number");
    if (conventions_.unit == 0)
        table_.fail(row, field, ", but the run times have no unit. Put it in their header, or give --unit");
    return *seconds / conventions_.unit;
}

std::optional<Timing> TableValues::timing(std::size_t row, Field field) const {
    const std::string_view text = table_.text(row, field);
    if (!text.ends_with(')') || is_ascii_digit(text.front()) || table_.heading(field).is_rate) {
        const std::optional<double> value = length(row, field);
        return value ? std::optional(fixed_time(*value)) : std::nullopt;
    }
    Timing law;
    try {
        law = parse_law(lower_case(text), {});
    } catch (const InputError& error) {
        table_.fail(row, field, fmt::format(", which is not a number or a law: it has {}", error.what()));
    }
    if (const auto fault = timing_fault(law)) table_.fail(row, field, fmt::format(", which is {}", *fault));
    return scaled(law, converted(1, seconds_of(row, field)));
}

}  // namespace tokenrace::core
