#include "io/text/shift_hours.hpp"

#include <fmt/format.h>

#include <array>
#include <bitset>

#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array<std::string_view, 7> kShiftDays{"monday", "tuesday",  "wednesday", "thursday",
                                                     "friday", "saturday", "sunday"};
constexpr std::chrono::seconds kShiftDay = std::chrono::days(1);

std::size_t shift_day(std::string_view word) {
    for (std::size_t day = 0; day < kShiftDays.size(); ++day) {
        if (word.size() >= 2 && kShiftDays.at(day).starts_with(word)) return day;
    }
    throw InputError(fmt::format("'{}' is not a day of the week", shortened(word)));
}

std::bitset<7> shift_days(std::string_view text) {
    std::bitset<7> days;
    if (text.empty() || text == "daily") return days.set();
    for (const std::string_view item : split_at(text, ',')) {
        const std::vector<std::string_view> ends = split_at(item, '-');
        if (ends.size() > 2) throw InputError(fmt::format("'{}' is not a range of days", shortened(item)));
        std::size_t day = shift_day(ends.front());
        for (const std::size_t last = shift_day(ends.back()); day != last; day = (day + 1) % 7) days.set(day);
        days.set(day);
    }
    return days;
}

std::chrono::seconds shift_clock(std::string_view text) {
    const std::vector<std::string_view> parts = split_at(text, ':');
    bool is_valid = parts.size() <= 3;
    int seconds = 0;
    for (std::size_t i = 0; i < 3; ++i) {
        const std::string_view digits = i < parts.size() ? parts[i] : "0";
        is_valid = is_valid && !digits.empty() && digits.size() <= 2 &&
                   digits.find_first_not_of("0123456789") == std::string_view::npos;
        const int value = is_valid ? std::stoi(std::string(digits)) : 0;
        is_valid = is_valid && value < 60;
        seconds = 60 * seconds + value;
    }
    if (!is_valid || seconds > kShiftDay.count())
        throw InputError(fmt::format("'{}' is not a time of day", shortened(text)));
    return std::chrono::seconds(seconds);
}

std::vector<ShopShift::Span> shift_spans(std::string_view text) {
    const std::size_t digit = std::min(text.find_first_of("0123456789"), text.size());
    const std::bitset<7> days = shift_days(trimmed(text.substr(0, digit)));
    std::vector<ShopShift::Span> spans;
    for (const std::string_view item : split_at(digit < text.size() ? text.substr(digit) : "0-24", ',')) {
        const std::vector<std::string_view> ends = split_at(item, '-');
        if (ends.size() != 2) throw InputError(fmt::format("'{}' is not a range of hours", shortened(item)));
        const std::chrono::seconds from = shift_clock(ends[0]) % kShiftDay;
        const std::chrono::seconds to = shift_clock(ends[1]);
        if (ends[0] == ends[1])
            throw InputError("that is never on, since it ends when it begins; a whole day is 00:00-24:00");
        for (int day = 0; day < 7; ++day) {
            if (days[day])
                spans.push_back({day * kShiftDay + from, (day + (to <= from ? 1 : 0)) * kShiftDay + to});
        }
    }
    return spans;
}

}  // namespace

std::vector<ShopShift::Span> parse_shift_hours(std::string_view text) {
    std::string plain = lower_case(trimmed(text));
    if (plain.empty()) return {};
    constexpr std::string_view kDash = "–";
    for (std::size_t at = 0; (at = plain.find(kDash, at)) != std::string::npos;)
        plain.replace(at, kDash.size(), "-");
    try {
        return shift_spans(plain);
    } catch (const InputError& error) {
        throw InputError(fmt::format(R"("{}", but {}. Write hours as in "Mon-Fri 06:00-14:00")",
                                     shortened(text), error.what()));
    }
}

}  // namespace tokenrace::core
