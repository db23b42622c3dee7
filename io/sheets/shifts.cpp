#include "io/sheets/shifts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <cmath>

#include "engine/support/spelling.hpp"
#include "io/sheets/typed_dates.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

using WeekDays = std::bitset<7>;  // from Monday
using Spans = std::vector<ShopShift::Span>;

constexpr WeekDays kMondayToFriday{0x1F};
constexpr std::int64_t kFirstShiftBegins = 6 * std::int64_t{3600};
constexpr std::array<std::string_view, 7> kDaySpellings{"mon monday mo montag lun lundi",
                                                        "tue tues tuesday tu di dienstag mardi",
                                                        "wed weds wednesday we mi mittwoch mercredi",
                                                        "thu thur thurs thursday th do donnerstag jeudi",
                                                        "fri friday fr freitag ven vendredi",
                                                        "sat saturday sa samstag sam samedi",
                                                        "sun sunday su so sonntag dim dimanche"};

/// "Mon-Fri", "Mon, Wed", "Monday to Thursday", "weekdays" or "daily".
std::optional<WeekDays> parse_week_days(std::string_view text) {
    std::string spelt;
    for (const char letter : name_key(text)) spelt += letter == '-' ? " to " : std::string(1, letter);
    WeekDays days;
    std::size_t last = 0;
    bool is_range = false;
    for (const std::string& word : words_of(spelt)) {
        const auto* found =
            std::ranges::find_if(kDaySpellings, [&](std::string_view list) { return is_listed(list, word); });
        if (found != kDaySpellings.end()) {
            const auto day = static_cast<std::size_t>(found - kDaySpellings.begin());
            for (; is_range && last != day; last = (last + 1) % 7) days.set(last);
            days.set(last = day);
            is_range = false;
        } else if (is_listed("to through thru bis", word) && days.any()) {
            is_range = true;
        } else if (is_listed("weekdays weekday", word)) {
            days |= kMondayToFriday;
        } else if (is_listed("weekend weekends", word)) {
            days |= ~kMondayToFriday;
        } else if (is_listed("daily all every everyday", word)) {
            days.set();
        } else if (!is_listed("and / day days", word)) {
            return std::nullopt;
        }
    }
    return days.any() && !is_range ? std::optional(days) : std::nullopt;
}

/// An end that is not after the beginning is on the next day.
Spans daily_spans(WeekDays days, std::int64_t from, std::int64_t to) {
    from %= kSecondsInDay;
    if (to <= from) to += kSecondsInDay;
    Spans spans;
    for (std::int64_t day = 0; day < 7; ++day) {
        if (days[day])
            spans.push_back({std::chrono::seconds(day * kSecondsInDay + from),
                             std::chrono::seconds(day * kSecondsInDay + to)});
    }
    return spans;
}

void append_spans(ShopShift& shift, const Spans& spans) {
    shift.spans.insert(shift.spans.end(), spans.begin(), spans.end());
}

/// "Mon-Fri 06:00-14:00; Sat 06:00-12:00". Without days, Monday to Friday.
std::optional<ShopShift> parse_written_shift(std::string_view text) {
    ShopShift shift{std::string(text)};
    const std::string key = name_key(text);
    for (const std::string_view piece : split_at(key, ';')) {
        const std::size_t times = std::min(piece.find_first_of("0123456789"), piece.size());
        const std::vector<std::string_view> ends = split_at(piece.substr(times), '-');
        const std::optional<WeekDays> days =
            times == 0 ? kMondayToFriday : parse_week_days(piece.substr(0, times));
        const auto from = parse_time_of_day(ends.front()), to = parse_time_of_day(ends.back());
        if (!days || ends.size() != 2 || !from || !to || piece.find_first_of(":m", times) == piece.npos)
            return std::nullopt;
        append_spans(shift, daily_spans(*days, *from, *to));
    }
    return shift;
}

ShopShift shift_of_hours(double hours, WeekDays days) {
    return {
        fmt::format("{} h a day{}", hours,
                    days == kMondayToFriday ? "" : fmt::format(", {} days", days.count())),
        daily_spans(days, kFirstShiftBegins, kFirstShiftBegins + std::max(1LL, std::llround(hours * 3600)))};
}

WeekDays week_days_in(const BookRow& row) {
    const std::string_view text = row.text(Field::days);
    if (text.empty()) return kMondayToFriday;
    if (row.table().kind() == SheetKind::machines && is_listed("5 6 7", text))
        return {(1U << (text.front() - '0')) - 1};
    const std::optional<WeekDays> days = parse_week_days(text);
    if (!days) row.fail(Field::days, ", which is not such as Mon-Fri, or Sat, or Mon, Wed");
    return *days;
}

}  // namespace

bool spells_out_hours(std::string_view text) {
    return is_listed("24/7 24x7 24/5 24x5", name_key(text)) || parse_written_shift(text).has_value();
}

ShiftReader::ShiftReader(Book& book) : book_(book) {
    std::string name;  // of the last row that had one
    for (const BookRow& row : book.rows(SheetKind::shifts)) {
        const Spans spans = spans_in(row);
        if (!row.text(Field::machine).empty()) {
            of_machines_.emplace_back(row, ShopShift{"", spans});
            continue;
        }
        if (!row.text(Field::shifts).empty()) name = row.text(Field::shifts);
        if (!name.empty())
            append_spans(shifts_.try_emplace(name_key(name), ShopShift{name}).first->second, spans);
        if (!common_.value) common_ = {ShopShift{"all shifts"}, row};
        if (common_.value) append_spans(*common_.value, spans);
    }
}

Spans ShiftReader::spans_in(const BookRow& row) const {
    const auto time = [&](Field field) {
        const std::optional<std::int64_t> seconds = parse_time_of_day(row.text(field));
        if (!seconds) row.fail(field, "; it must be a time of day, such as 06:00");
        return *seconds;
    };
    if (row.text(Field::days).empty())
        book_.warn("days", row, "the shift has no days, so it is taken to run Monday to Friday");
    const std::int64_t from = time(Field::from);
    return daily_spans(week_days_in(row), from, time(Field::to));
}

ShopShift ShiftReader::named(const BookRow& row) const {
    const std::string_view text = row.text(Field::shifts);
    const std::optional<double> number = parse_number(text);
    const bool is_count =
        number && is_listed("1 2 3", fmt::format("{}", *number)) &&
        (row.table().heading(Field::shifts).key != "shift" || !shifts_.contains(name_key(text)));
    std::string names = name_key(text);
    if (is_count && shifts_.contains(names)) {
        names =
            std::string("1+2+3").substr(0, static_cast<std::size_t>(2 * *number - 1));  // the first so many
    } else if (is_count) {
        if (common_.value)
            book_.warn("count", row,
                       "a number of shifts means 8 hours each from 06:00, whatever the table of shifts says");
        return shift_of_hours(8 * *number, week_days_in(row));
    }
    if (shifts_.contains(names)) return shifts_.at(names);
    if (is_listed("24/7 24x7 always continuous", names)) return {"24/7"};
    if (is_listed("24/5 24x5", names)) return shift_of_hours(24, kMondayToFriday);
    if (const std::optional<ShopShift> written = parse_written_shift(text)) return *written;
    std::ranges::replace_if(
        names, [](char c) { return std::string_view(",;|/&").find(c) != std::string_view::npos; }, '+');
    ShopShift joined{std::string(text)};
    for (const std::string_view name : split_at(names, '+')) {
        const auto found = shifts_.find(std::string(name));
        if (found == shifts_.end()) {
            std::vector<std::string> known;
            for (const auto& entry : shifts_) known.push_back(entry.second.name);
            row.fail(Field::shifts,
                     ", which is not 1, 2, 3, 24/7, hours such as Mon-Fri 06:00-14:00, or a name in a table "
                     "of shifts." +
                         if_misspelt(name, known));
        }
        append_spans(joined, found->second.spans);
    }
    return joined;
}

std::optional<ShopShift> ShiftReader::shift_in(const BookRow& row) const {
    if (!is_blank_value(row.text(Field::from)) && row.has(Field::to))
        return ShopShift{fmt::format("{}-{}", row.text(Field::from), row.text(Field::to)), spans_in(row)};
    if (!is_blank_value(row.text(Field::shifts))) return named(row);
    const std::optional<double> given = row.number(Field::hours);
    if (!given) return std::nullopt;
    const double hours = row.table().heading(Field::hours).seconds == 60 ? *given / 60 : *given;
    if (hours == 0 || hours > 24)
        row.fail(Field::hours, "; a machine works more than 0 hours a day, and at most 24");
    return shift_of_hours(hours, week_days_in(row));
}

}  // namespace tokenrace::core
