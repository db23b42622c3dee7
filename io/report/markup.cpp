#include "io/report/markup.hpp"

#include <array>

namespace tokenrace::core {
namespace {

/// Bytes of the character that `text` starts with; 0 when XML does not allow it.
std::size_t xml_character_size(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return lead >= 0x20 || lead == '\n' || lead == '\t' ? 1 : 0;
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || text.size() < size) return 0;
    unsigned code = lead & (0x7FU >> size);
    for (const char byte : text.substr(1, size - 1)) {
        if ((byte & 0xC0) != 0x80) return 0;
        code = code << 6 | (byte & 0x3F);
    }
    constexpr std::array<unsigned, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
    const bool excluded = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
    return code < kLeast[size] || code > 0x10FFFF || excluded ? 0 : size;
}

}  // namespace

std::string markup_text(std::string_view text) {
    constexpr std::string_view kSpecial = "&<>\"'";
    constexpr std::array<std::string_view, 5> kEntities{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    std::string out;
    while (!text.empty()) {
        const std::size_t size = xml_character_size(text);
        const std::size_t special = kSpecial.find(text.front());
        if (special != std::string_view::npos) {
            out += kEntities[special];
        } else {
            out += size == 0 ? "\uFFFD" : text.substr(0, size);
        }
        text.remove_prefix(size == 0 ? 1 : size);
    }
    return out;
}

}  // namespace tokenrace::core
