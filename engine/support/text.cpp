#include "engine/support/text.hpp"

#include <algorithm>

namespace tokenrace::core {

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) {
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    return result;
}

std::string shortened(std::string_view text) {
    std::size_t end = text.size() <= 60 ? text.size() : 57;
    while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80)
        --end;  // keeps a UTF-8 character whole
    std::string result(text.substr(0, end));
    std::ranges::replace_if(result, is_unprintable, '?');  // a terminal would obey them
    return end < text.size() ? result + "..." : result;
}

}  // namespace tokenrace::core
