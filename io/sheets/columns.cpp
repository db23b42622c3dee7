#include "io/sheets/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/support/spelling.hpp"
#include "io/sheets/status.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array kLengthFields{Field::per_piece, Field::duration, Field::setup,
                                   Field::remaining, Field::mtbf,     Field::mttr};

template <class Test>
bool holds_in_column(const SheetTable& table, std::size_t column, const Test& test) {
    return std::ranges::all_of(table.rows(), [&](std::size_t row) {
        const std::string_view text = table.sheet().cell(row, column).text;
        return is_blank_value(text) || test(text);
    });
}

bool is_column_of_numbers(const SheetTable& table, std::size_t column) {
    return holds_in_column(table, column,
                           [](std::string_view text) { return parse_number(text).has_value(); });
}

/// "Op" and "Operation name": the one with numbers is the number.
void separate_number_from_name(SheetTable& table) {
    if (table.has(Field::number) || table.rivals(Field::operation).empty()) return;
    const std::size_t first = table.column(Field::operation), second = table.rivals(Field::operation).front();
    if (is_column_of_numbers(table, first) == is_column_of_numbers(table, second)) return;
    if (is_column_of_numbers(table, second)) return table.prefer(Field::number, second);
    if (table.has(Field::description)) return;
    table.prefer(Field::description, second);
}

/// Whether `duration` is only the sum of the other columns, as sheets often have it.
bool is_derived_duration(const SheetTable& table) {
    std::vector<std::string> unheard;
    const TableValues values(table, {1, 60}, unheard);
    const auto agrees = [&](std::size_t row) {
        const double whole = values.length(row, Field::duration).value_or(0);
        const double run = values.length(row, Field::per_piece).value_or(0) *
                           values.number(row, Field::quantity).value_or(1);
        const double slack = 0.02 * whole;
        return std::abs(whole - run) <= slack ||
               std::abs(whole - run - values.length(row, Field::setup).value_or(0)) <= slack;
    };
    try {
        return table.heading(Field::duration).key.starts_with("total") ||
               2 * static_cast<std::size_t>(std::ranges::count_if(table.rows(), agrees)) >
                   table.rows().size();
    } catch (const InputError&) {
        return false;  // laws are no sums, and a bad cell is reported when its row is read
    }
}

void settle_run_times(SheetTable& table, bool has_quantities, bool has_orders,
                      std::vector<std::string>& warnings) {
    if (!table.has(Field::duration)) return;
    const Heading& heading = table.heading(Field::duration);
    const auto warn = [&](const std::string& text) { warnings.push_back(table.at_header(text)); };
    if (table.has(Field::per_piece)) {
        if (table.is_named(Field::duration)) return;
        if (table.is_named(Field::per_piece) || is_derived_duration(table))
            return table.drop(Field::duration);
        return warn(fmt::format(
            "the work is '{}' plus the quantity times '{}'. If the first includes the second, give "
            "--column duration=",
            shortened(heading.text), shortened(table.heading(Field::per_piece).text)));
    }
    if (!has_quantities || has_lot_durations(table)) return;
    if (!has_orders && !table.has(Field::setup) && !table.has(Field::base_quantity) && !table.has(Field::due))
        return;
    const bool is_run_time =
        heading.key.find("run") != std::string::npos || heading.key.find("cycle") != std::string::npos;
    if (!table.is_named(Field::duration) &&
        (table.has(Field::base_quantity) || (is_run_time && (has_orders || table.has(Field::setup))))) {
        warn(fmt::format(
            "'{}' is read as the time for each piece. If it is for the whole order, give --column quantity=",
            shortened(heading.text)));
        return table.move(Field::duration, Field::per_piece);
    }
    warn(fmt::format(
        "each piece of the quantity takes '{0}', and moves on alone. If an order's pieces travel together, "
        "give --column per_piece=\"{0}\"; if the time is for the whole order, --column quantity=",
        shortened(heading.text)));
}

void drop_unless(SheetTable& table, Field field, bool is_meant) {
    if (table.has(field) && !table.is_named(field) && !is_meant) table.drop(field);
}

std::string meaning_of(const SheetTable& table, Field field, const SheetConventions& conventions) {
    static const std::map<Field, std::string_view> kMeanings{
        {Field::job, "order"},
        {Field::step, "place in the route"},
        {Field::number, "operation number"},
        {Field::group, "group of machines"},
        {Field::with, "resources also needed"},
        {Field::per_piece, "time for each piece"},
        {Field::setup, "set-up time"},
        {Field::base_quantity, "pieces that the run time is for"},
        {Field::unit, "unit of the row's times"},
        {Field::run_unit, "unit of the run time"},
        {Field::setup_unit, "unit of the set-up time"},
        {Field::cv, "coefficient of variation"},
        {Field::family, "set-up family"},
        {Field::lot_size, "most executions under way"},
        {Field::due, "due date"},
        {Field::priority, "weight: low 0.5, normal 1, high 2, urgent 4"},
        {Field::done, "whether it is done"},
        {Field::remaining, "work left"},
        {Field::pieces_done, "pieces done"},
        {Field::next, "first step that is not done"},
        {Field::last_done, "last step that is done"},
        {Field::count, "number of units"},
        {Field::mtbf, "mean time between failures"},
        {Field::mttr, "mean time to repair"},
        {Field::hours, "hours a day, Monday to Friday from 06:00"},
        {Field::buffer, "places in the buffer"},
        {Field::crew, "repair crew"},
        {Field::down_until, "down until"}};
    const Heading& heading = table.heading(field);
    std::string meaning(kMeanings.contains(field) ? kMeanings.at(field) : field_name(field));
    if (field == Field::duration && has_lot_durations(table)) meaning = "duration of the whole order";
    if (heading.is_rate) return fmt::format("pieces in one {}", unit_word(heading.seconds));
    if (heading.pieces > 1) meaning = fmt::format("time for {} pieces", heading.pieces);
    const bool has_own_units =
        table.has(Field::unit) || table.has(field == Field::setup ? Field::setup_unit : Field::run_unit);
    const double seconds = heading.seconds > 0 || !is_time_field(field) || has_own_units
                               ? heading.seconds
                               : conventions.bare_unit;
    return seconds > 0 && field < Field::shifts ? fmt::format("{}, in {}", meaning, unit_word(seconds))
                                                : meaning;
}

std::optional<Field> field_in_column(const SheetTable& table, std::size_t column) {
    for (std::size_t index = 0; index < kFieldCount; ++index) {
        if (table.column(static_cast<Field>(index)) == column) return static_cast<Field>(index);
    }
    const auto is_rival = [&](Field field) { return std::ranges::count(table.rivals(field), column) > 0; };
    const bool is_other_name =
        table.kind() == SheetKind::machines && (is_rival(Field::machine) || is_rival(Field::group));
    return is_other_name ? std::optional(Field::group) : std::nullopt;
}

std::vector<std::size_t> unread_columns(const SheetTable& table) {
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
        if (!table.headings()[column].text.empty() && !field_in_column(table, column))
            columns.push_back(column);
    }
    return columns;
}

}  // namespace

bool has_lot_durations(const SheetTable& table) {
    if (!table.has(Field::duration)) return false;
    const Heading& heading = table.heading(Field::duration);
    // JobBOSS's Est_Run_Hrs and Epicor's EstProdHours have the quantity in them.
    return heading.is_for_lot || heading.key.starts_with("total") ||
           (heading.seconds == 3600 && is_listed("estrun estprod", heading.key));
}

void settle_columns(std::vector<SheetTable>& tables, std::vector<std::string>& warnings) {
    const auto any = [&](const auto& test) { return std::ranges::any_of(tables, test); };
    const bool has_setups = any([](const SheetTable& it) { return it.kind() == SheetKind::setups; });
    const bool has_orders = any([](const SheetTable& it) { return it.kind() == SheetKind::orders; });
    for (SheetTable& table : tables) {
        separate_number_from_name(table);
        const auto is_unit = [](std::string_view text) {
            return parse_heading(fmt::format("({})", text)).seconds > 0;
        };
        if (table.has(Field::unit) && !table.heading(Field::unit).key.starts_with("time"))
            drop_unless(table, Field::unit, holds_in_column(table, table.column(Field::unit), is_unit));
        drop_unless(table, Field::priority,
                    !table.has(Field::weight) &&
                        holds_in_column(table, table.column(Field::priority), [](std::string_view text) {
                            return weight_of_priority(text).has_value();
                        }));
        // Elsewhere in a table of orders, "Remaining" is a number of pieces.
        if (table.kind() == SheetKind::orders && table.has(Field::remaining))
            drop_unless(table, Field::remaining,
                        (table.has(Field::next) || table.has(Field::last_done)) &&
                            (table.heading(Field::remaining).seconds > 0 ||
                             !is_listed("remaining left", table.heading(Field::remaining).key)));
        if (table.kind() == SheetKind::orders)
            drop_unless(table, Field::pieces_done, table.has(Field::next) || table.has(Field::last_done));
        // A product family need not share a set-up.
        if (table.has(Field::family))
            drop_unless(table, Field::family,
                        has_setups || !table.heading(Field::family).key.starts_with('p'));
        if (table.has(Field::per_piece) && table.has(Field::lot_size) && !table.is_named(Field::lot_size)) {
            if (!table.has(Field::quantity) && !has_orders) table.move(Field::lot_size, Field::quantity);
            table.drop(Field::lot_size);
        }
    }
    const bool has_quantities = any([](const SheetTable& it) { return it.has(Field::quantity); });
    for (SheetTable& table : tables) {
        if (table.kind() == SheetKind::operations)
            settle_run_times(table, has_quantities, has_orders, warnings);
        table.check();
    }
}

SheetConventions settle_units(const std::vector<SheetTable>& tables, double given,
                              std::vector<std::string>& warnings) {
    const SheetTable& first = *std::ranges::find(tables, SheetKind::operations, &SheetTable::kind);
    const Field run_field = first.has(Field::per_piece) ? Field::per_piece : Field::duration;
    const Heading& run = first.heading(run_field);
    SheetConventions conventions{run.seconds > 0 ? run.seconds
                                 : given > 0     ? given
                                                 : unit_in_cells(first, run_field)};
    for (const Field field : kLengthFields) {
        for (const SheetTable& table : tables) {
            if (!table.has(field) || &table.heading(field) == &run) continue;
            const Heading& other = table.heading(field);
            const bool is_foreign = other.seconds == 0 && !other.remark.empty() && other.remark != run.remark;
            if ((is_foreign && given == 0 && (run.seconds > 0 || !run.remark.empty())) ||
                (other.seconds > 0 && conventions.unit == 0 && !run.remark.empty())) {
                throw InputError(table.at_header(fmt::format(
                    "cannot convert '{}' to the unit of '{}'. The known units are s, min, h and d",
                    shortened(other.text), shortened(run.text))));
            }
            if (conventions.unit == 0 && (other.seconds > 0 || is_foreign)) {
                warnings.push_back(table.at_header(
                    fmt::format("'{}' has no unit, so it is taken to have that of '{}'. --unit gives another",
                                shortened(run.text), shortened(other.text))));
                conventions.unit = other.seconds;
            } else if (conventions.unit > 0 && given == 0 && other.seconds == 0 && other.clock_seconds == 0 &&
                       (field == Field::mtbf || &table != &first) && unit_in_cells(table, field) == 0) {
                warnings.push_back(table.at_header(
                    fmt::format("'{}' has no unit, so it is taken to be in {}, as the run times are",
                                shortened(other.text), unit_word(conventions.unit))));
            }
        }
    }
    conventions.bare_unit = given > 0 ? given : conventions.unit;
    return conventions;
}

TableReading reading_of(const SheetTable& table, const SheetConventions& conventions) {
    TableReading reading{
        table.sheet().name, std::string(kind_name(table.kind())), table.rows().size(), {}, table.notes()};
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
        const std::string& header = table.headings()[column].text;
        const std::optional<Field> field = field_in_column(table, column);
        if (field) {
            reading.columns.push_back({header, std::string(field_name(*field)),
                                       table.column(*field) == column ? meaning_of(table, *field, conventions)
                                                                      : "another name, or a group"});
        } else if (!header.empty()) {
            reading.columns.push_back({header, "", "not read"});
        }
    }
    return reading;
}

void warn_of_unread_columns(const SheetTable& table, std::vector<std::string>& warnings) {
    constexpr std::size_t kMostNamed = 30;
    std::vector<std::string> headers, weighty;
    std::vector<std::string_view> fields;
    for (const Field field : {Field::quantity, Field::setup, Field::release, Field::due, Field::weight,
                              Field::status, Field::next, Field::pieces_done, Field::count, Field::mtbf,
                              Field::mttr, Field::shifts, Field::down_until}) {
        const bool needs_step =
            field == Field::pieces_done && !table.has(Field::next) && !table.has(Field::last_done);
        if (has_field(table.kind(), field) && !table.has(field) && !needs_step)
            fields.push_back(field_name(field));
    }
    std::string advice = "--column FIELD=HEADER reads one";
    if (!fields.empty()) advice += fmt::format(", with a FIELD such as {}", fmt::join(fields, ", "));
    const bool lacks_hours = table.kind() == SheetKind::machines && !table.has(Field::shifts) &&
                             !table.has(Field::hours) && !table.has(Field::from);
    for (const std::size_t column : unread_columns(table)) {
        const Heading& heading = table.headings()[column];
        headers.push_back(heading.text);
        if (has_listed_word("wait waiting queue move transfer transport teardown lag cooling predecessor "
                            "predecessors depends "
                            "precedence efficiency oee availability scrap setup changeover break breaks",
                            heading.text) ||
            (lacks_hours && has_listed_word("hours hrs shift shifts calendar schedule", heading.text))) {
            weighty.push_back(heading.text);
        }
        if (heading.key == "priority" && !table.has(Field::weight))
            advice = fmt::format("If a larger priority matters more, give --column weight=\"{}\"",
                                 shortened(heading.text));
    }
    if (headers.empty()) return;
    warnings.push_back(
        table.at_header(fmt::format("ignoring the column{} {}. {}", headers.size() == 1 ? "" : "s",
                                    some_quoted(headers, kMostNamed), advice)));
    if (!weighty.empty())
        warnings.push_back(
            table.at_header(fmt::format("without {}, the results may be too early", some_quoted(weighty))));
}

std::string missing_columns_text(const SheetTable& table) {
    std::vector<std::size_t> spare = unread_columns(table);
    std::vector<std::string> unknown, missing, mends;
    unknown.reserve(spare.size());
    for (const std::size_t column : spare) unknown.push_back(table.headings()[column].text);
    for (const Field field : table.missing()) {
        missing.emplace_back(field_name(field));
        const auto suits = [&](std::size_t column) {
            return (field == Field::duration) == holds_in_column(table, column, [](std::string_view text) {
                       return is_ascii_digit(text.front());
                   });
        };
        auto guess = std::ranges::find_if(spare, [&](std::size_t column) {
            const Heading& heading = table.headings()[column];
            return !if_misspelt(heading.key, {missing.back()}).empty() ||
                   (field == Field::duration && heading.seconds > 0);
        });
        if (guess == spare.end()) guess = std::ranges::find_if(spare, suits);
        const bool may_share = guess == spare.end() && field == Field::machine && table.has(Field::operation);
        mends.push_back(fmt::format("--column {}=\"{}\"", missing.back(),
                                    guess != spare.end() ? shortened(table.headings()[*guess].text)
                                    : may_share          ? shortened(table.heading(Field::operation).text)
                                                         : "HEADER"));
        if (guess != spare.end()) spare.erase(guess);
    }
    return fmt::format("the header has no '{}' column{}. Rename a column, or name it, as in {}{}",
                       fmt::join(missing, "' or '"),
                       unknown.empty() ? ""
                                       : fmt::format(", and {} {} not known", some_quoted(unknown, 12),
                                                     unknown.size() == 1 ? "is" : "are"),
                       fmt::join(mends, " "),
                       missing.back() == "duration" ? " (or per_piece, for the time of one piece)" : "");
}

}  // namespace tokenrace::core
