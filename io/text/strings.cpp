#include "io/text/strings.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tokenrace::core {

std::string_view trimmed(std::string_view text) {
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view blank : {" ", "\t", "\n", "\r", "\xC2\xA0"}) {
            while (text.starts_with(blank)) text.remove_prefix(blank.size());
            while (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

std::string outline_of(std::string_view name) {
    std::string outline;
    for (std::size_t i = 0; i < name.size(); ++i) {
        const auto byte = [&](std::size_t ahead) {
            return i + ahead < name.size() ? static_cast<unsigned char>(name[i + ahead]) : 0;
        };
        if (byte(0) == 0xCC && !outline.empty()) {  // an accent that follows its letter
            outline.back() = '?';
            ++i;
        } else if (byte(0) >= 0xC3 && byte(0) <= 0xC8) {  // a Latin letter with an accent
            outline += '?';
            ++i;
        } else if (byte(0) == 0xC2 && byte(1) == 0xA0) {  // a no-break space
            ++i;
        } else if (byte(0) == 0xEF &&
                   (byte(1) == 0xBC || (byte(1) == 0xBD && byte(2) < 0x9F))) {  // full width
            outline += static_cast<char>(byte(2) - (byte(1) == 0xBC ? 0x60 : 0x20));
            i += 2;
        } else {
            outline += name[i];
        }
    }
    std::erase_if(outline,
                  [](char c) { return std::string_view(" ._-,'").find(c) != std::string_view::npos; });
    return lower_case(outline);
}

std::vector<std::string_view> split_at(std::string_view text, char separator) {
    std::vector<std::string_view> pieces;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        pieces.push_back(trimmed(text.substr(start, end - start)));
        start = end + 1;
    }
    return pieces;
}

std::string on_one_line(std::string_view text) {
    std::string line;
    for (const char letter : text) {
        const bool blank = static_cast<unsigned char>(letter) <= ' ';
        if (!blank || !line.ends_with(' ')) line += blank ? ' ' : letter;
    }
    return std::string(trimmed(line));
}

std::optional<double> parse_number(std::string_view text) {
    text = trimmed(text);
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    double value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (stop != end || error != std::errc() || !std::isfinite(value)) return std::nullopt;
    return value;
}

}  // namespace tokenrace::core
