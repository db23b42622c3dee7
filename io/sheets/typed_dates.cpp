#include "io/sheets/typed_dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <string>
#include <vector>

#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array<std::string_view, 12> kMonthSpellings{
    "jan january januar janv janvier ene enero",
    "feb february februar févr février febrero",
    "mar march mär märz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august août ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre"};
constexpr std::string_view kDateFillers =
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday "
    "mo di mi do fr sa so st nd rd th of de 年 月";

/// Takes digits or letters from the front of the text.
class DateScanner {
public:
    explicit DateScanner(std::string_view text) : rest_(text) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }
    void skip(std::string_view signs) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(signs), rest_.size()));
    }
    bool take(std::string_view start) {
        if (!rest_.starts_with(start)) return false;
        rest_.remove_prefix(start.size());
        return true;
    }
    std::string_view digits() { return run(is_ascii_digit); }
    std::string_view letters() {
        return run([](char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; });
    }

private:
    std::string_view run(bool (*belongs)(char)) {
        const std::string_view taken =
            rest_.substr(0, std::ranges::find_if_not(rest_, belongs) - rest_.begin());
        rest_.remove_prefix(taken.size());
        return taken;
    }

    std::string_view rest_;
};

/// Of at most four digits.
int value_of_digits(std::string_view digits) {
    int value = 0;
    for (const char digit : digits) value = value * 10 + (digit - '0');
    return value;
}

std::optional<std::int64_t> civil_day(std::string_view year, int month, std::string_view day) {
    if ((year.size() != 2 && year.size() != 4) || day.size() > 2 || month > 12) return std::nullopt;
    const int number = value_of_digits(year) + (year.size() == 2 ? 2000 : 0);
    const auto date = std::chrono::year(number) / month / value_of_digits(day);
    if (!date.ok() || number < 1900) return std::nullopt;
    return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<std::int64_t> scan_time_of_day(DateScanner& scanner) {
    std::string_view hours = scanner.digits(), minutes = "00", seconds = "00";
    if (hours.size() == 3 || hours.size() == 4) {
        minutes = hours.substr(hours.size() - 2);
        hours.remove_suffix(2);
    } else if (scanner.take(":") || scanner.take(".") || (scanner.rest().size() > 1 && scanner.take("h"))) {
        minutes = scanner.digits();
        if (scanner.take(":")) seconds = scanner.digits();
        if (scanner.take(".")) scanner.digits();
    }
    if (hours.empty() || hours.size() > 2 || minutes.size() != 2 || seconds.size() != 2) return std::nullopt;
    int hour = value_of_digits(hours);
    scanner.skip(" ");
    const bool is_after_noon = scanner.take("pm") || scanner.take("p.m.");
    if (is_after_noon || scanner.take("am") || scanner.take("a.m.")) {
        if (hour < 1 || hour > 12) return std::nullopt;
        hour = hour % 12 + (is_after_noon ? 12 : 0);
    } else if (!scanner.take("uhr")) {
        scanner.take("h");
    }
    const int minute = value_of_digits(minutes), second = value_of_digits(seconds);
    const std::int64_t total = hour * 3600 + minute * 60 + second;
    return minute < 60 && second < 60 && total <= kSecondsInDay ? std::optional(total) : std::nullopt;
}

bool is_zone_or_nothing(DateScanner scanner) {
    scanner.skip(" ");
    if (!scanner.take("z") && !scanner.take("utc")) scanner.take("gmt");
    if (scanner.take("+") || scanner.take("-")) scanner.skip("0123456789:");
    return scanner.rest().empty();
}

}  // namespace

std::optional<std::int64_t> parse_time_of_day(std::string_view text) {
    const std::string key = name_key(text);
    DateScanner scanner(key);
    const std::optional<std::int64_t> seconds = scan_time_of_day(scanner);
    return scanner.rest().empty() ? seconds : std::nullopt;
}

std::optional<TypedDate> parse_typed_date(std::string_view text) {
    const std::string key = name_key(text);
    DateScanner scanner(key);
    std::vector<std::string_view> numbers;
    int month = 0;
    while (numbers.size() < (month == 0 ? 3 : 2)) {
        scanner.skip(" ,./-");
        if (const std::string_view digits = scanner.digits(); digits.size() == 8 && numbers.empty()) {
            numbers = {digits.substr(0, 4), digits.substr(4, 2), digits.substr(6)};
        } else if (digits.size() > 4 || (!digits.empty() && scanner.take(":"))) {
            return std::nullopt;
        } else if (!digits.empty()) {
            numbers.push_back(digits);
        } else if (const std::string_view word = scanner.letters(); !is_listed(kDateFillers, word)) {
            const auto* found = std::ranges::find_if(
                kMonthSpellings, [&](std::string_view list) { return is_listed(list, word); });
            if (found == kMonthSpellings.end() || month != 0) return std::nullopt;
            month = static_cast<int>(found - kMonthSpellings.begin()) + 1;
        }
    }
    TypedDate date;
    const bool is_year_first = numbers[0].size() == 4;
    if (month != 0) {
        if (numbers.size() != 2) return std::nullopt;
        date.day_first = date.month_first =
            civil_day(numbers[is_year_first ? 0 : 1], month, numbers[is_year_first ? 1 : 0]);
    } else if (is_year_first) {
        date.day_first = date.month_first = civil_day(numbers[0], value_of_digits(numbers[1]), numbers[2]);
    } else {
        date.day_first = civil_day(numbers[2], value_of_digits(numbers[1]), numbers[0]);
        date.month_first = civil_day(numbers[2], value_of_digits(numbers[0]), numbers[1]);
        date.has_dots = numbers[0].data()[numbers[0].size()] == '.';
    }
    if (!date.day_first && !date.month_first) return std::nullopt;
    scanner.take("日");
    scanner.skip(" ,.");
    if (scanner.rest().empty()) return date;
    if (!scanner.take("t")) scanner.take("at ");
    date.seconds = scan_time_of_day(scanner);
    return date.seconds && is_zone_or_nothing(scanner) ? std::optional(date) : std::nullopt;
}

}  // namespace tokenrace::core
