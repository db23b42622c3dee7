#include "io/sheets/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/sheets/delimited.hpp"
#include "io/sheets/shifts.hpp"
#include "io/sheets/typed_dates.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kClosureWords =
    "closed closure closures down downtime downtimes maintenance holiday holidays unavailable outage outages "
    "shutdown shutdowns stoppage stoppages";
constexpr std::string_view kPauseWords = "break breaks lunch pause pauses overtime";

std::vector<Heading> headings_in(const Sheet& sheet, std::size_t row) {
    std::vector<Heading> headings(sheet.width(row));
    for (std::size_t column = 0; column < headings.size(); ++column) {
        if (const std::string_view text = sheet.cell(row, column).text; !text.empty())
            headings[column] = parse_heading(text);
    }
    return headings;
}

template <class Test>
std::size_t count_cells(const Sheet& sheet, std::size_t row, const Test& test) {
    std::size_t count = 0;
    for (std::size_t column = 0; column < sheet.width(row); ++column) {
        const std::string_view text = sheet.cell(row, column).text;
        count += !text.empty() && test(text) ? 1 : 0;
    }
    return count;
}

std::size_t cells_with_text(const Sheet& sheet, std::size_t row) {
    return count_cells(sheet, row, [](std::string_view) { return true; });
}

bool are_same_rows(const Sheet& sheet, std::size_t a, std::size_t b) {
    if (sheet.width(a) != sheet.width(b)) return false;
    for (std::size_t column = 0; column < sheet.width(a); ++column) {
        if (sheet.cell(a, column).text != sheet.cell(b, column).text) return false;
    }
    return true;
}

/// The first of the rows that name most columns, or else the first that is about as full as any.
std::size_t main_header(const Sheet& sheet, const std::vector<NamedColumn>& named) {
    const std::size_t rows = std::min(sheet.rows(), kMostLinesAboveHeader);
    std::size_t best = 0, most_fields = 1, most_cells = 0;
    for (std::size_t row = 0; row < rows; ++row) {
        const std::vector<Heading> headings = headings_in(sheet, row);
        std::size_t fields = fields_named(headings);
        for (const NamedColumn& column : named)
            fields +=
                std::ranges::any_of(headings, [&](const Heading& it) { return is_column_named(it, column); });
        if (fields > most_fields) best = row;
        most_fields = std::max(most_fields, fields);
        most_cells = std::max(most_cells, cells_with_text(sheet, row));
    }
    while (most_fields == 1 &&
           cells_with_text(sheet, best) < std::max(most_cells - 1, std::min<std::size_t>(most_cells, 2)))
        ++best;
    return best;
}

bool begins_another_table(const Sheet& sheet, std::size_t row) {
    const auto is_figure = [](std::string_view text) { return is_ascii_digit(text.front()); };
    const bool stands_apart =
        row == 0 || sheet.line(row) > sheet.line(row - 1) + 1 || cells_with_text(sheet, row - 1) == 1;
    if (!stands_apart || row + 1 == sheet.rows() || sheet.line(row + 1) > sheet.line(row) + 1 ||
        count_cells(sheet, row, is_figure) > 0) {
        return false;
    }
    const std::size_t fields = fields_named(headings_in(sheet, row));
    if (fields < 2) return false;
    if (count_cells(sheet, row + 1, is_figure) > 0) return 2 * fields > cells_with_text(sheet, row);
    return fields == cells_with_text(sheet, row) && fields_named(headings_in(sheet, row + 1)) < 2;
}

}  // namespace

SheetTable::SheetTable(const Sheet& sheet, std::size_t header, std::size_t end,
                       const std::vector<NamedColumn>& named)
    : sheet_(&sheet), header_(header), headings_(headings_in(sheet, header)) {
    for (std::size_t row = header + (header + 1 < end && read_unit_row(header + 1) ? 2 : 1); row < end;
         ++row) {
        const auto is_content = [](std::string_view text) {
            return text.find_first_not_of("-=_:+ ") != text.npos;
        };
        const bool is_comment = sheet.width(row) == 1 && sheet.cell(row, 0).text.starts_with('#');
        if (!is_comment && !are_same_rows(sheet, row, header) && count_cells(sheet, row, is_content) > 0)
            rows_.push_back(row);
    }
    for (const SheetKind kind :
         {SheetKind::operations, SheetKind::setups, SheetKind::shifts, SheetKind::closures, SheetKind::orders,
          SheetKind::machines, SheetKind::routings}) {
        assign(kind, named);
        if (fits(kind)) kind_ = kind;
        // Steps that lack a column must not pass for orders or machines.
        const bool has_steps = kind == SheetKind::operations && (has(Field::job) || has(Field::part)) &&
                               (has(Field::step) || has(Field::number) || has(Field::operation));
        if (kind_ == kind || has_steps) break;
    }
    if (kind_ == SheetKind::unknown) assign(SheetKind::operations, named);
    keep_rows_of_data();
}

bool SheetTable::read_unit_row(std::size_t row) {
    std::vector<Heading> joined = headings_;
    bool has_time = false;
    for (std::size_t column = 0; column < sheet_->width(row); ++column) {
        const std::string_view text = sheet_->cell(row, column).text;
        if (text.empty() || (column < joined.size() && text == joined[column].text)) continue;
        if (is_ascii_digit(text.front()) || column >= joined.size()) return false;
        const std::string bracketed =
            text.starts_with('(') || text.starts_with('[') ? std::string(text) : fmt::format("({})", text);
        const Heading unit = parse_heading(bracketed);
        if (unit.seconds == 0 && unit.clock_seconds == 0 && unit.dates == DateOrder::unknown) continue;
        joined[column] = parse_heading(joined[column].text + " " + bracketed);
        // A job may be called "D", and a machine "M".
        const std::optional<FieldMatch> match = match_field(joined[column], SheetKind::operations);
        const std::optional<FieldMatch> before = match_field(headings_[column], SheetKind::operations);
        if (before && before->field <= Field::with) joined[column] = headings_[column];
        has_time = has_time || (!(before && before->field <= Field::with) && (match || text.size() > 1));
    }
    if (!has_time) return false;
    headings_ = std::move(joined);
    notes_.push_back(fmt::format("Line {} gives the units.", line(row)));
    return true;
}

void SheetTable::assign(SheetKind kind, const std::vector<NamedColumn>& named) {
    slots_ = {};
    std::vector<bool> is_taken(headings_.size());
    for (const NamedColumn& wish : named) {
        const auto found =
            std::ranges::find_if(headings_, [&](const Heading& it) { return is_column_named(it, wish); });
        if (wish.header.empty()) slot(wish.field).is_named = true;
        if (found == headings_.end() || !has_field(kind, wish.field)) continue;
        slot(wish.field) = {static_cast<std::size_t>(found - headings_.begin()), true};
        is_taken[column(wish.field)] = true;
        if (const Heading given = parse_heading(wish.header); given.seconds > 0 && found->seconds == 0) {
            found->seconds = given.seconds;
            found->remark.clear();
        }
    }
    std::vector<std::tuple<std::size_t, std::size_t, Field, bool>> matches;  // the rank and the column first
    for (std::size_t index = 0; index < headings_.size(); ++index) {
        if (is_taken[index] || headings_[index].text.empty()) continue;
        if (const auto match = match_field(headings_[index], kind))
            matches.emplace_back(match->rank, index, match->field, match->is_generic);
    }
    std::ranges::sort(matches);
    std::array<std::size_t, kFieldCount> best_rank{};
    for (const auto& [rank, index, field, is_generic] : matches) {
        Slot& held = slot(field);
        std::size_t& best = best_rank.at(static_cast<std::size_t>(field));
        is_taken[index] = true;
        if (held.is_named) continue;
        if (held.column == kNoColumn) {
            held = {index, false, is_generic};
            best = rank;
        } else {
            held.is_tied = held.is_tied || rank == best;
            held.rivals.push_back(index);
        }
    }
    if (!has(Field::machine)) move(Field::group, Field::machine);
    assign_unlisted(kind, is_taken);
}

/// Two kinds of column go by so many names that their cells, or one word, must tell.
void SheetTable::assign_unlisted(SheetKind kind, const std::vector<bool>& is_taken) {
    const auto take_first = [&](Field field, const auto& suits) {
        for (std::size_t index = 0; index < headings_.size() && !has(field) && !is_named(field); ++index) {
            if (!is_taken[index] && suits(index)) slot(field) = {index};
        }
    };
    if (kind == SheetKind::machines && !has(Field::from)) {
        take_first(Field::shifts, [&](std::size_t index) {
            const std::string& header = headings_[index].text;
            std::size_t spelt = 0, filled = 0;
            for (const std::size_t row : rows_) {
                const std::string_view text = sheet_->cell(row, index).text;
                filled += is_blank_value(text) ? 0 : 1;
                spelt += !text.empty() && spells_out_hours(text) ? 1 : 0;
            }
            return 2 * spelt > filled && !header.empty() && !has_listed_word(kClosureWords, header) &&
                   !has_listed_word(kPauseWords, header);
        });
    }
    if (kind != SheetKind::closures || !has_listed_word(kClosureWords, sheet_->title)) return;
    const auto says = [&](std::string_view words) {
        return [this, words](std::size_t index) { return has_listed_word(words, headings_[index].text); };
    };
    take_first(Field::from, says("from start starts begin begins"));
    take_first(Field::to, [&](std::size_t index) {
        return index != column(Field::from) && says("until till end ends finish")(index);
    });
    take_first(Field::to, [&](std::size_t index) {
        return index == column(Field::from) + 1 && has(Field::from) && says("to")(index);
    });
}

void SheetTable::prefer(Field field, std::size_t column) {
    Slot& held = slot(field);
    if (held.column == column) return;
    std::erase(held.rivals, column);
    if (has(field)) held.rivals.insert(held.rivals.begin(), held.column);
    held.column = column;
    held.is_tied = false;
}

bool SheetTable::mentions(std::string_view words) const {
    return has_listed_word(words, sheet_->title) ||
           std::ranges::any_of(headings_, [&](const Heading& it) { return has_listed_word(words, it.text); });
}

bool SheetTable::fits(SheetKind kind) const {
    const auto has_any = [&](std::initializer_list<Field> fields) {
        return std::ranges::any_of(fields,
                                   [&](Field field) { return has(field) && !slot(field).is_generic; });
    };
    const auto is_titled = [&](std::string_view words) { return has_listed_word(words, sheet_->title); };
    const std::string_view first_from =
        rows_.empty() ? "" : sheet_->cell(rows_.front(), column(Field::from)).text;
    switch (kind) {
        case SheetKind::operations:
            return missing().empty();
        case SheetKind::setups:
            return has(Field::from) && has(Field::to) && has(Field::setup) &&
                   mentions("setup setups set changeover changeovers family");
        case SheetKind::shifts:
            return has(Field::from) && has(Field::to) && (rows_.empty() || parse_time_of_day(first_from)) &&
                   (has_any({Field::shifts, Field::days}) || is_titled("shift shifts calendar hours")) &&
                   !mentions("date mtbf count") && !is_titled("break breaks");
        case SheetKind::closures:
            return has(Field::from) && (rows_.empty() || parse_typed_date(first_from)) &&
                   !mentions("mtbf order job") && mentions(kClosureWords);
        case SheetKind::orders:
            if (is_titled("bom stock inventory purchase purchases history")) return false;
            return has_any({Field::job})
                       ? has_any({Field::part, Field::routing, Field::quantity, Field::release, Field::due,
                                  Field::weight, Field::priority, Field::status})
                   : has(Field::job) && is_titled("order orders job jobs")
                       ? has_any({Field::part, Field::quantity, Field::due})
                       : has(Field::part) && has_any({Field::quantity, Field::due});
        case SheetKind::machines:
            return has(Field::machine) && !mentions("order job") &&
                   (has_any({Field::mtbf, Field::mttr}) ||
                    (has_any({Field::machine}) &&
                     has_any({Field::count, Field::shifts, Field::hours, Field::buffer, Field::group,
                              Field::status, Field::down_until, Field::from})) ||
                    is_titled("machine machines resource resources workcenters workcentres centers centres "
                              "equipment stations"));
        case SheetKind::routings:
            return has(Field::part) && has(Field::routing);
        case SheetKind::unknown:
            break;
    }
    return false;
}

std::vector<Field> SheetTable::missing() const {
    std::vector<Field> fields;
    if (!has(Field::job) && !has(Field::part) && !has(Field::routing)) fields.push_back(Field::job);
    if (!has(Field::machine)) fields.push_back(Field::machine);
    if (!has(Field::duration) && !has(Field::per_piece)) fields.push_back(Field::duration);
    return fields;
}

bool SheetTable::is_total(std::size_t row) const {
    constexpr std::string_view kTotalWords = "total totals subtotal sum summe gesamt";
    std::size_t label = 0;
    while (sheet_->cell(row, label).text.empty()) ++label;
    if (has(Field::job) && is_ascii_digit(sheet_->cell(row, label).text.front())) label = column(Field::job);
    const std::string lower = lower_case(sheet_->cell(row, label).text);
    if (lower.find("total") == lower.npos && !lower.starts_with("sum") && !lower.starts_with("gesamt"))
        return false;
    // A row that names anything else is data, whatever its first cell says.
    return has_listed_word(kTotalWords, lower) &&
           std::ranges::none_of(
               std::array{Field::part, Field::number, Field::operation, Field::machine, Field::due},
               [&](Field field) {
                   return column(field) != label && !sheet_->cell(row, column(field)).text.empty();
               });
}

void SheetTable::keep_rows_of_data() {
    std::vector<std::size_t> totals;
    std::erase_if(rows_,
                  [&](std::size_t row) { return is_total(row) && totals.emplace_back(line(row)) > 0; });
    if (totals.size() == 1)
        notes_.push_back(fmt::format("Line {} is a total, and is skipped.", totals.front()));
    if (totals.size() > 1)
        notes_.push_back(fmt::format("{} rows of totals are skipped, the first on line {}.", totals.size(),
                                     totals.front()));
}

void SheetTable::check() const {
    for (std::size_t index = 0; index < kFieldCount; ++index) {
        const auto field = static_cast<Field>(index);
        if (!slot(field).is_tied || field == Field::unit) continue;
        if (field == Field::description) continue;
        throw InputError(at_header(fmt::format(
            "the columns '{}' and '{}' both give the {}. Rename one, or choose with --column {}=HEADER",
            shortened(heading(field).text), shortened(headings_[rivals(field).front()].text),
            field_name(field), field_name(field))));
    }
    for (const std::size_t row : rows_) {
        // In a workbook a cell is where it seems, so a remark beside the table does no harm.
        if (sheet_->separator == 0 || sheet_->width(row) <= headings_.size()) continue;
        sheet_->fail(line(row), fmt::format("the row has {} cells and the header has {}. A cell with the "
                                            "separator in it goes in quotes",
                                            sheet_->width(row), headings_.size()));
    }
}

SheetCell SheetTable::cell(std::size_t row, Field field) const {
    const SheetCell found = sheet_->cell(row, column(field));
    if (found.kind == CellKind::uncached) {
        sheet_->fail(line(row),
                     fmt::format("cell {}{} is a formula with no stored value. Open the workbook in Excel "
                                 "or LibreOffice, recalculate it, and save it",
                                 column_letters(column(field)), line(row)));
    }
    if (!found.text.starts_with('#')) return found;
    if (found.text == "#N/A" && field > Field::with) return {};
    if (found.kind == CellKind::error || is_listed("#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM!", found.text))
        fail(row, field, ", which is an error of the spreadsheet");
    return found;
}

std::size_t SheetTable::filled_cells(std::size_t row) const {
    return cells_with_text(*sheet_, row);
}

void SheetTable::fail(std::size_t row, Field field, std::string_view cause) const {
    const std::string_view text = sheet_->cell(row, column(field)).text;
    sheet_->fail(line(row),
                 fmt::format("column '{}' {}{}", shortened(heading(field).text),
                             text.empty() ? "is empty" : fmt::format("has \"{}\"", shortened(text)), cause));
}

bool is_column_named(const Heading& heading, const NamedColumn& named) {
    if (heading.text.empty() || named.header.empty()) return false;
    if (words_of(heading.text) == words_of(named.header)) return true;
    const Heading given = parse_heading(named.header);
    const bool differ_in_unit = is_time_field(named.field) && (given.seconds == 0) != (heading.seconds == 0);
    return differ_in_unit && !given.key.empty() && given.key == heading.key;
}

std::vector<SheetTable> tables_in(const Sheet& sheet, const std::vector<NamedColumn>& named) {
    constexpr std::size_t kMostTablesInSheet = 1000;
    if (sheet.rows() == 0) return {};
    const std::size_t main = main_header(sheet, named);
    std::vector<std::size_t> headers;
    for (std::size_t row = 0; row < sheet.rows() && headers.size() < kMostTablesInSheet; ++row) {
        if (row == main || (begins_another_table(sheet, row) &&
                            (headers.empty() || !are_same_rows(sheet, row, headers.back()))))
            headers.push_back(row);
    }
    std::vector<SheetTable> tables;
    for (std::size_t i = 0; i < headers.size(); ++i) {
        std::size_t end = i + 1 < headers.size() ? headers[i + 1] : sheet.rows();
        if (end < sheet.rows() && end > headers[i] + 1 && cells_with_text(sheet, end - 1) == 1)
            --end;  // the next one's title
        tables.emplace_back(sheet, headers[i], end, named);
    }
    if (headers.front() > 0)
        tables.front().note(
            fmt::format("What stands above line {} is taken for a title.", sheet.line(headers.front())));
    return tables;
}

}  // namespace tokenrace::core
