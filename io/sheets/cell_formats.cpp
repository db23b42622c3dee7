#include "io/sheets/cell_formats.hpp"

#include <fmt/format.h>

#include <charconv>
#include <chrono>
#include <cmath>

#include "io/text/strings.hpp"

namespace tokenrace::core {

NumberStyle built_in_style(std::size_t format_id) {
    const auto within = [&](std::size_t first, std::size_t last) {
        return format_id >= first && format_id <= last;
    };
    if (within(18, 21) || within(32, 33) || within(45, 47)) return NumberStyle::time;
    return within(14, 22) || within(27, 36) || within(50, 58) ? NumberStyle::date : NumberStyle::plain;
}

NumberStyle style_of_format(std::string_view code) {
    const std::string lower = lower_case(code);
    std::string letters;  // outside quotes, escapes, colours and locales
    for (std::size_t at = 0; at < lower.size() && lower[at] != ';'; ++at) {
        const char sign = lower[at];
        if (sign == '\\' || sign == '_' || sign == '*') {
            ++at;
        } else if (sign == '"' || sign == '[') {
            const std::size_t end = std::min(lower.find(sign == '"' ? '"' : ']', at + 1), lower.size());
            if (sign == '[' && end > at + 1 && lower.find_first_not_of("hms", at + 1) == end)
                return NumberStyle::time;
            at = end;
        } else {
            letters += sign;
        }
    }
    const auto has = [&](std::string_view signs) {
        return letters.find_first_of(signs) != std::string::npos;
    };
    if (has("#?") || letters.starts_with("general") || letters.starts_with('0')) return NumberStyle::plain;
    if (has("dy")) return NumberStyle::date;
    if (has("hs")) return NumberStyle::time;
    return has("m") ? NumberStyle::date : NumberStyle::plain;
}

std::optional<std::string> serial_text(double days, NumberStyle style, bool is_1904) {
    constexpr double kLastSerial = 2'950'000;  // in the year 9976
    constexpr double kSerialOf1904 = 1462, kFirstSureSerial = 61;
    constexpr std::int64_t kDay = 86'400;
    if (style == NumberStyle::plain || days < 0 || days > kLastSerial) return std::nullopt;
    // A date's serial under a format that shows only its time is still a date.
    if (days < kFirstSureSerial || (style == NumberStyle::time && days < kSerialOf1970)) {
        const std::int64_t milliseconds = std::llround(days * kDay * 1000), seconds = milliseconds / 1000;
        return fmt::format("{}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                           milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000));
    }
    const std::int64_t seconds = std::llround((days + (is_1904 ? kSerialOf1904 : 0)) * kDay);
    const std::chrono::year_month_day date(
        std::chrono::sys_days(std::chrono::days(seconds / kDay - static_cast<std::int64_t>(kSerialOf1970))));
    std::string text = fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                                   static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
    if (const std::int64_t time = seconds % kDay; time != 0)
        text += fmt::format(" {:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60);
    return text;
}

std::string unescaped_cell_text(std::string_view text) {
    constexpr std::size_t kEscapeSize = 7;
    std::string plain;
    for (std::size_t at = text.find("_x00"); at != std::string_view::npos; at = text.find("_x00")) {
        unsigned code = 0;
        const bool is_escape = at + kEscapeSize <= text.size() && text[at + 6] == '_' &&
                               std::from_chars(text.data() + at + 4, text.data() + at + 6, code, 16).ptr ==
                                   text.data() + at + 6 &&
                               code < 0x80;
        plain += text.substr(0, at);
        plain += is_escape ? static_cast<char>(std::max<unsigned>(code, ' ')) : '_';
        text.remove_prefix(at + (is_escape ? kEscapeSize : 1));
    }
    return plain.append(text);
}

}  // namespace tokenrace::core
