#include "io/formats/shop_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kMostLinesAboveHeader = 50;
constexpr std::size_t kLongestHeader = 1 << 16;
constexpr std::string_view kSheetSeparators = ",;\t|";
constexpr std::array kTimeColumns{ShopColumn::duration, ShopColumn::mtbf, ShopColumn::mttr};

/// By column: its name, then the other headings that it goes by, as `plain_heading` gives them.
constexpr std::array<std::string_view, 10> kShopHeadings{
    "job,jobs,product,part,order",
    "operation,operations,op",
    "machine,machines,resource,resources,station,workstation,work center,work centre",
    "duration,durations,time,processing time,process time,cycle time,run time,runtime",
    "mtbf,mttf,mean time between failures,mean time to failure",
    "mttr,mean time to repair,repair time",
    "step,sequence,seq",
    "quantity,qty,executions",
    "lot size",
    "count,machine count,number of machines"};

struct SheetTimeUnit {
    std::string_view names;
    double seconds;
};
constexpr std::array<SheetTimeUnit, 4> kTimeUnits{{{"s,sec,secs,second,seconds", 1},
                                                   {"min,mins,minute,minutes", 60},
                                                   {"h,hr,hrs,hour,hours", 3600},
                                                   {"d,day,days", 86'400}}};

std::optional<std::size_t> position_in(std::string_view list, std::string_view word) {
    const std::vector<std::string_view> words = split_at(list, ',');
    const auto found = std::ranges::find(words, word);
    return found == words.end() ? std::nullopt : std::optional<std::size_t>(found - words.begin());
}

std::optional<double> seconds_in(std::string_view unit) {
    for (const SheetTimeUnit& known : kTimeUnits) {
        if (position_in(known.names, unit)) return known.seconds;
    }
    return std::nullopt;
}

struct PlainHeading {
    std::string name, unit;
};

/// "Processing_Time (min)" gives "processing time" and "min"; so does "processing time min".
PlainHeading plain_heading(std::string_view cell) {
    std::string text = lower_case(cell);
    std::ranges::replace_if(
        text, [](char c) { return std::string_view("_-.:#*)]").find(c) != std::string_view::npos; }, ' ');
    std::size_t cut = text.find_first_of("([");
    if (cut == std::string::npos) {
        cut = text.rfind(' ', text.find_last_not_of(' '));
        if (cut == std::string::npos || !seconds_in(trimmed(std::string_view(text).substr(cut)))) {
            return {std::string(trimmed(text)), ""};
        }
    }
    return {std::string(trimmed(text.substr(0, cut))), std::string(trimmed(text.substr(cut + 1)))};
}

struct HeadingMatch {
    std::size_t column;
    bool is_own_name;
};

std::optional<HeadingMatch> match_heading(std::string_view cell) {
    std::string name = plain_heading(cell).name;
    const std::size_t space = name.rfind(' ');
    const bool has_suffix =
        space != std::string::npos && position_in("id,name,no,nr,number", name.substr(space + 1));
    if (has_suffix) name = trimmed(name.substr(0, space));
    for (std::size_t column = 0; column < kShopHeadings.size(); ++column) {
        if (const auto rank = position_in(kShopHeadings.at(column), name))
            return HeadingMatch{column, *rank == 0 && !has_suffix};
    }
    return std::nullopt;
}

std::string own_heading(std::size_t column) {
    return std::string(split_at(kShopHeadings.at(column), ',').front());
}

struct HeaderPlace {
    std::size_t offset = 0;
    char separator = ',';
    std::size_t columns = 0;
};

/// The first of the lines that name most columns. Looks at each line alone, so it never throws.
HeaderPlace locate_header(const Source& source) {
    const std::string_view text = source.text;
    HeaderPlace best;
    std::size_t offset = 0;
    for (int lines = 0; lines < kMostLinesAboveHeader && offset < text.size(); ++lines) {
        const std::string_view whole = text.substr(offset, text.find('\n', offset) - offset);
        std::string line(whole.substr(0, kLongestHeader));
        std::erase(line, '"');
        // Comments, assignments and markup belong to other formats.
        if (line.find_first_of("=<>{") != std::string::npos || trimmed(line).starts_with("# ")) line.clear();
        for (const char separator : kSheetSeparators) {
            if (line.find(separator) == std::string::npos) continue;
            std::set<std::size_t> columns;
            for (const std::string_view cell : split_at(line, separator)) {
                if (const auto match = cell.empty() ? std::nullopt : match_heading(cell))
                    columns.insert(match->column);
            }
            if (columns.size() > best.columns) best = {offset, separator, columns.size()};
        }
        offset += whole.size() + 1;
    }
    return best;
}

/// Whether the only mark in `text` could as well be a separator of thousands, as in "1,500".
bool could_group_thousands(std::string_view text, std::size_t mark) {
    return mark >= 1 && mark <= 3 && text.front() != '0' && text.size() == mark + 4 &&
           std::ranges::count_if(text, [](char c) { return c < '0' || c > '9'; }) == 1;
}

/// Takes out `mark` where it has three digits after it and a digit before.
std::string without_grouping(std::string text, std::string_view mark) {
    const auto is_digit = [&](std::size_t at) {
        return at < text.size() && text[at] >= '0' && text[at] <= '9';
    };
    for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + 1)) {
        const std::size_t after = at + mark.size();
        if (at > 0 && text.front() != '0' && is_digit(at - 1) && is_digit(after) && is_digit(after + 1) &&
            is_digit(after + 2) && !is_digit(after + 3)) {
            text.erase(at, mark.size());
        }
    }
    return text;
}

}  // namespace

bool ShopSheet::has_header(const Source& source) {
    return locate_header(source).columns >= 2;
}

ShopSheet::ShopSheet(const Source& source) : source_(&source) {
    const HeaderPlace place = locate_header(source);
    SheetReader reader(source, place.separator, place.offset);
    SheetRow header;
    reader.next(header);
    read_header(header);
    read_units(header);
    for (SheetRow row; reader.next(row);) {
        if (row.cells == header.cells || (row.cells.size() == 1 && row.cells.front().starts_with('#')))
            continue;
        if (row.cells.size() > header.cells.size()) {
            source.fail(row.line, fmt::format("the row has {} cells and the header has {}. A cell with the "
                                              "separator in it goes in quotes",
                                              row.cells.size(), header.cells.size()));
        }
        if (rows_.size() == kMaxTransitions) {
            source.fail(row.line, fmt::format("the table is past the limit of {} rows", kMaxTransitions));
        }
        rows_.push_back(row);
    }
    if (rows_.empty()) source.fail(header.line, "the table has no rows under its header");
    find_decimal_mark(place.separator);
}

void ShopSheet::read_header(const SheetRow& header) {
    std::vector<bool> is_used(header.cells.size());
    for (const bool own_names : {true, false}) {
        const auto named_before = headings_;
        for (std::size_t index = 0; index < header.cells.size(); ++index) {
            const std::string& cell = header.cells[index];
            const auto match = match_heading(cell);
            if (!match || match->is_own_name != own_names || named_before.at(match->column).index != kAbsent)
                continue;
            Heading& found = headings_.at(match->column);
            if (found.index != kAbsent) {
                source_->fail(header.line,
                              fmt::format("the columns '{}' and '{}' both give the {}", shortened(found.text),
                                          shortened(cell), own_heading(match->column)));
            }
            found = {index, cell, plain_heading(cell).unit};
            is_used[index] = true;
        }
    }
    std::vector<std::string> others;
    for (std::size_t index = 0; index < header.cells.size(); ++index) {
        if (!is_used[index] && !header.cells[index].empty()) others.push_back(shortened(header.cells[index]));
    }
    std::vector<std::string> missing;
    for (const ShopColumn needed :
         {ShopColumn::job, ShopColumn::operation, ShopColumn::machine, ShopColumn::duration}) {
        if (!has(needed)) missing.push_back(own_heading(static_cast<std::size_t>(needed)));
    }
    if (!missing.empty()) {
        source_->fail(
            header.line,
            fmt::format(
                "the header has no '{}' column. A shop needs job, operation, machine and duration{}",
                fmt::join(missing, "' or '"),
                others.empty() ? "" : fmt::format("; these are not known: '{}'", fmt::join(others, "', '"))));
    }
    if (std::ranges::any_of(
            others, [](const std::string& other) { return outline_of(other).starts_with("setup"); })) {
        warnings_.push_back(fmt::format(
            "{}:{}: setup times are not modelled, so the results are too short. Add them to the durations",
            source_->name, header.line));
    }
    if (others.empty()) return;
    warnings_.push_back(fmt::format(
        "{}:{}: ignoring {} '{}'. The optional columns are mtbf, mttr, step, quantity, lot size and count",
        source_->name, header.line, others.size() == 1 ? "the column" : "the columns",
        fmt::join(others, "', '")));
}

void ShopSheet::read_units(const SheetRow& header) {
    const Heading& duration = heading(ShopColumn::duration);
    const std::optional<double> base = seconds_in(duration.unit);
    for (const ShopColumn column : kTimeColumns) {
        Heading& time = headings_.at(static_cast<std::size_t>(column));
        time.seconds = base.value_or(1);
        if (time.unit.empty() || time.unit == duration.unit || time.unit == "optional") continue;
        const std::optional<double> own = seconds_in(time.unit);
        if (base && own) {
            time.seconds = *own;
        } else if (duration.unit.empty()) {
            warnings_.push_back(fmt::format("{}:{}: '{}' has no unit, so it is taken to have that of '{}'",
                                            source_->name, header.line, shortened(duration.text),
                                            shortened(time.text)));
        } else {
            source_->fail(
                header.line,
                fmt::format("cannot convert '{}' to the unit of '{}'. The known units are s, min, h and d",
                            shortened(time.text), shortened(duration.text)));
        }
    }
}

void ShopSheet::find_decimal_mark(char separator) {
    std::set<char> marks;
    for (const SheetRow& row : rows_) {
        for (const ShopColumn column : kTimeColumns) {
            const std::string_view cell = text(row, column);
            const std::size_t mark = cell.find_last_of(",.");
            if (mark != std::string_view::npos && std::ranges::count(cell, cell[mark]) == 1 &&
                !could_group_thousands(cell, mark)) {
                marks.insert(cell[mark]);
            }
        }
    }
    if (marks.size() == 1) decimal_mark_ = *marks.begin();
    if (decimal_mark_ == 0 && separator == ',') decimal_mark_ = '.';
}

void ShopSheet::fail(const SheetRow& row, ShopColumn column, std::string_view cause) const {
    const std::string_view cell = text(row, column);
    source_->fail(row.line,
                  fmt::format("column '{}' {}{}", shortened(heading(column).text),
                              cell.empty() ? "is empty" : fmt::format("has \"{}\"", shortened(cell)), cause));
}

std::optional<double> ShopSheet::number(const SheetRow& row, ShopColumn column) const {
    constexpr std::size_t kLongestNumber = 400;
    std::string cell = lower_case(text(row, column).substr(0, kLongestNumber));
    if (cell.empty() || position_in("-,–,—,n/a,na,#n/a,none,null", cell)) return std::nullopt;
    for (const std::string_view space : {" ", "\u00A0", "\u202F", "'", "’"})
        cell = without_grouping(cell, space);
    const std::size_t mark = cell.find_last_of(",.");
    if (decimal_mark_ != 0) {
        cell = without_grouping(cell, decimal_mark_ == '.' ? "," : ".");
    } else if (mark != std::string::npos && could_group_thousands(cell, mark)) {
        fail(row, column,
             fmt::format(", which could be {0}{1} or {0}.{1}. Write {0}{1} or {2}0", cell.substr(0, mark),
                         cell.substr(mark + 1), cell));
    }
    std::ranges::replace(cell, ',', '.');
    const std::optional<double> value = parse_number(cell);
    if (!value || text(row, column).size() > kLongestNumber) {
        const bool has_unit = cell.find(':') != std::string::npos || !plain_heading(cell).unit.empty();
        fail(row, column,
             has_unit ? ", which is not a number. Write plain numbers, with the unit in the header"
                      : ", which is not a number");
    }
    if (*value < 0) fail(row, column, ", which is negative");
    return in_duration_unit(column, *value);
}

double ShopSheet::in_duration_unit(ShopColumn column, double value) const {
    const bool is_time = std::ranges::find(kTimeColumns, column) != kTimeColumns.end();
    const double base = heading(ShopColumn::duration).seconds;
    return is_time && heading(column).seconds != base ? value * heading(column).seconds / base : value;
}

}  // namespace tokenrace::core
