#include "io/sheets/wide.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/sheets/values.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// Writes rows that begin with some of the table's own columns.
class LongWriter {
public:
    LongWriter(const SheetTable& table, std::vector<std::size_t> kept, const std::vector<std::string>& added)
        : table_(table), kept_(std::move(kept)) {
        sheet_.name = table.sheet().name;
        sheet_.title = table.sheet().title;
        sheet_.separator = table.sheet().separator;
        sheet_.begin_row(table.line(table.header_row()));
        std::size_t column = 0;
        for (const std::size_t index : kept_) {
            const bool names_job = index == 0 && !table.has(Field::job) && !table.has(Field::part);
            sheet_.add(column++, names_job ? "job" : table.headings()[index].text);
        }
        for (const std::string& header : added) sheet_.add(column++, header);
    }

    void add(std::size_t row, const std::vector<SheetCell>& added) {
        sheet_.begin_row(table_.line(row));
        std::size_t column = 0;
        for (const std::size_t index : kept_) {
            const SheetCell cell = table_.sheet().cell(row, index);
            sheet_.add(column++, cell.text, cell.kind);
        }
        for (const SheetCell& cell : added) sheet_.add(column++, cell.text, cell.kind);
    }

    Lengthened finish(std::string note) { return {std::move(sheet_), std::move(note)}; }

private:
    const SheetTable& table_;
    std::vector<std::size_t> kept_;
    Sheet sheet_;
};

/// Most, so that a slip of the finger is an error in a machine's column, and does not hide the machine.
bool is_mostly_figures(const SheetTable& table, std::size_t column) {
    std::size_t figures = 0, others = 0;
    for (const std::size_t row : table.rows()) {
        const SheetCell cell = table.sheet().cell(row, column);
        if (is_blank_value(cell.text) || cell.text == "x" || cell.text == "X") continue;
        const bool is_figure =
            cell.kind == CellKind::uncached ||
            (is_ascii_digit(cell.text.front()) && cell.text.find_first_of("-/") == cell.text.npos);
        ++(is_figure ? figures : others);
    }
    return figures > 0 && figures >= others;
}

/// "Cutting time (min)" gives "Cutting".
std::string machine_in_header(const Heading& heading) {
    std::string_view name = heading.text;
    if (heading.seconds > 0 || heading.pieces > 0) name = trimmed(name.substr(0, name.find_first_of("([")));
    for (std::size_t cut = name.find_last_of(" _/"); cut != std::string_view::npos && cut > 0;
         cut = name.find_last_of(" _/")) {
        const std::string word = lower_case(name.substr(cut + 1));
        const bool is_unit = (heading.seconds > 0 && seconds_in_word(word) > 0) ||
                             (heading.pieces > 0 && (word == "per" || is_piece_word(word)));
        if (word != "time" && !is_unit) break;
        name = trimmed(name.substr(0, cut));
    }
    return std::string(name.empty() ? heading.text : name);
}

std::string time_header(std::string_view name, const Heading& like) {
    const std::string per = like.pieces > 0 ? fmt::format("/{} pc", like.pieces) : "";
    return like.seconds == 0 && per.empty() ? std::string(name)
                                            : fmt::format("{} ({}{})", name, unit_word(like.seconds), per);
}

std::optional<Lengthened> from_machine_columns(const SheetTable& table) {
    constexpr std::string_view kNotMachines =
        "total sum price cost costs value amount revenue profit penalty margin weight kg width length height "
        "rate stock year week id no number index level";
    if (table.has(Field::machine)) return std::nullopt;
    std::vector<std::size_t> kept, machines;
    std::vector<std::string> names;
    const Heading* first = nullptr;
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
        const Heading& heading = table.headings()[column];
        const std::optional<FieldMatch> match = match_field(heading, SheetKind::operations);
        bool is_field = match && heading.key != "machining" && heading.key != "machiningtime";
        for (std::size_t field = 0; field < kFieldCount; ++field)
            is_field = is_field || (table.column(static_cast<Field>(field)) == column &&
                                    table.is_named(static_cast<Field>(field)));
        if (is_field && match && (match->field == Field::duration || match->field == Field::per_piece)) {
            if (!heading.key.starts_with("total")) return std::nullopt;
        } else if (is_field || column == 0 || heading.text.empty() ||
                   has_listed_word(kNotMachines, heading.text) || !is_mostly_figures(table, column)) {
            kept.push_back(column);
        } else {
            machines.push_back(column);
            names.push_back(machine_in_header(heading));
            if (first == nullptr || (first->seconds == 0 && heading.seconds > 0)) first = &heading;
        }
    }
    if (machines.size() < 2 || first == nullptr) return std::nullopt;
    const bool are_alternatives =
        table.has(Field::step) || table.has(Field::number) || table.has(Field::operation);
    LongWriter writer(table, kept,
                      {"machine", time_header("duration", *first), are_alternatives ? "" : "step"});
    for (const std::size_t row : table.rows()) {
        bool has_time = false;
        for (std::size_t i = 0; i < machines.size(); ++i) {
            SheetCell time = table.sheet().cell(row, machines[i]);
            if (is_blank_value(time.text) || lower_case(time.text) == "x" || parse_number(time.text) == 0)
                continue;
            const double seconds = table.headings()[machines[i]].seconds;
            const std::string step = are_alternatives ? "" : std::to_string(i + 1);
            const std::string with_unit = fmt::format("{} {}", time.text, unit_word(seconds));
            if (seconds > 0 && seconds != first->seconds && parse_number(time.text)) time.text = with_unit;
            writer.add(row, {{names[i]}, time, {step}});
            has_time = true;
        }
        if (!has_time) writer.add(row, {});
    }
    return writer.finish(fmt::format(
        "the columns {} are read as machines, {}. An empty cell or 0 means that a machine is not used",
        some_quoted(names, 12),
        are_alternatives ? "any of which can do a row's operation" : "which each job visits in this order"));
}

std::optional<Lengthened> from_numbered_columns(const SheetTable& table) {
    constexpr std::array kRepeated{Field::operation, Field::machine, Field::duration, Field::per_piece,
                                   Field::setup};
    std::map<double, std::map<Field, std::size_t>> steps;
    std::map<Field, Heading> models;
    std::vector<std::size_t> kept;
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
        const std::string& text = table.headings()[column].text;
        const std::size_t from = std::min(text.find_first_of("0123456789"), text.size());
        const std::size_t to = std::min(text.find_first_not_of("0123456789", from), text.size());
        Heading plain = parse_heading(text.substr(0, from) + " " + text.substr(to));
        std::optional<FieldMatch> match = match_field(plain, SheetKind::operations);
        if (!match)
            match =
                match_field(plain = parse_heading(text.substr(to)), SheetKind::operations);  // "Op 1 Machine"
        const Field field = !match                         ? Field::job
                            : match->field == Field::group ? Field::machine
                                                           : match->field;
        const std::optional<double> step = parse_number(text.substr(from, to - from));
        if (!step || std::ranges::find(kRepeated, field) == kRepeated.end()) {
            kept.push_back(column);
        } else if (!steps[*step].emplace(field, column).second ||
                   models.emplace(field, plain).first->second.seconds != plain.seconds) {
            return std::nullopt;
        }
    }
    if (steps.size() < 2 || !models.contains(Field::machine) ||
        (!models.contains(Field::duration) && !models.contains(Field::per_piece)))
        return std::nullopt;
    std::vector<std::string> headers{"step"};
    for (const auto& [field, model] : models) headers.push_back(time_header(field_name(field), model));
    LongWriter writer(table, kept, headers);
    for (const std::size_t row : table.rows()) {
        writer.add(row, {});  // so that a job without steps is noticed
        for (const auto& [step, columns] : steps) {
            const std::string number = fmt::format("{}", step);
            std::vector<SheetCell> cells{{number}};
            for (const auto& model : models)
                cells.push_back(columns.contains(model.first)
                                    ? table.sheet().cell(row, columns.at(model.first))
                                    : SheetCell{});
            if (!std::all_of(cells.begin() + 1, cells.end(),
                             [](const SheetCell& cell) { return is_blank_value(cell.text); }))
                writer.add(row, cells);
        }
    }
    return writer.finish(
        fmt::format("the numbered columns are read as up to {} steps of each job", steps.size()));
}

}  // namespace

std::optional<Lengthened> lengthened_operations(const SheetTable& table) {
    std::optional<Lengthened> numbered = from_numbered_columns(table);
    return numbered ? std::move(numbered) : from_machine_columns(table);
}

std::optional<Lengthened> lengthened_setups(const SheetTable& table) {
    const std::vector<Heading>& headings = table.headings();
    const std::size_t corner = table.column(Field::machine) == 0 ? 1 : 0;
    if (headings.size() < corner + 3 || table.rows().empty()) return std::nullopt;
    std::set<std::string> families;
    for (std::size_t column = corner + 1; column < headings.size(); ++column)
        families.insert(name_key(headings[column].text));
    const bool is_square = std::ranges::all_of(table.rows(), [&](std::size_t row) {
        return families.contains(name_key(table.sheet().cell(row, corner).text));
    });
    if (!is_square || !has_listed_word("setup setups set changeover changeovers from",
                                       table.sheet().title + " " + headings[corner].text))
        return std::nullopt;
    Sheet sheet;
    sheet.name = table.sheet().name;
    sheet.separator = table.sheet().separator;
    const auto add = [&](std::size_t row, const std::array<SheetCell, 4>& cells) {
        sheet.begin_row(table.line(row));
        for (std::size_t column = 0; column < cells.size(); ++column)
            sheet.add(column, cells.at(column).text, cells.at(column).kind);
    };
    const std::string header = time_header(
        "setup", headings[corner].seconds > 0 ? headings[corner] : parse_heading(table.sheet().title));
    add(table.header_row(), {{{"from"}, {"to"}, {header}, {corner == 1 ? "machine" : ""}}});
    for (const std::size_t row : table.rows()) {
        for (std::size_t column = corner + 1; column < headings.size(); ++column) {
            const SheetCell time = table.sheet().cell(row, column);
            if (!is_blank_value(time.text))
                add(row, {table.sheet().cell(row, corner),
                          {headings[column].text},
                          time,
                          corner == 1 ? table.sheet().cell(row, 0) : SheetCell{}});
        }
    }
    return Lengthened{std::move(sheet),
                      "the table is read as set-up times, from the family of a row to that of a column"};
}

}  // namespace tokenrace::core
