#include "io/sheets/words.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

std::string unicode_mapped(std::string_view text, int options) {
    if (std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; })) return std::string(text);
    utf8proc_uint8_t* mapped = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(
        reinterpret_cast<const utf8proc_uint8_t*>(text.data()), static_cast<utf8proc_ssize_t>(text.size()),
        &mapped,
        static_cast<utf8proc_option_t>(options | UTF8PROC_COMPOSE | UTF8PROC_IGNORE | UTF8PROC_LUMP));
    const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(mapped, std::free);
    return size < 0 ? std::string(text) : std::string(reinterpret_cast<const char*>(mapped), size);
}

}  // namespace

std::string name_key(std::string_view name) {
    std::string key = lower_case(unicode_mapped(name, UTF8PROC_CASEFOLD));
    return key.find_first_of(" \t") == std::string::npos ? key : on_one_line(key);
}

std::vector<std::string> words_of(std::string_view text) {
    const std::string plain = unicode_mapped(text, UTF8PROC_COMPAT | UTF8PROC_STRIPMARK);
    const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
    const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
    std::vector<std::string> words;
    char before = 0;  // 0 between words
    for (std::size_t at = 0; at < plain.size(); ++at) {
        const char letter = plain[at];
        if (!is_upper(letter) && !is_lower(letter) && !is_ascii_digit(letter) && (letter & 0x80) == 0) {
            if (letter == '/' || letter == '#' || letter == '%') words.emplace_back(1, letter);
            before = 0;
            continue;
        }
        const bool is_hump =
            is_upper(letter) && (is_lower(before) || (is_upper(before) && is_lower(plain[at + 1])));
        if (before == 0 || is_hump || is_ascii_digit(letter) != is_ascii_digit(before)) words.emplace_back();
        words.back() += before = letter;
    }
    for (std::string& word : words) word = name_key(word);
    return words;
}

std::size_t place_in_list(std::string_view list, std::string_view word) {
    if (word.empty() || word.find(' ') != std::string_view::npos) return std::string_view::npos;
    for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
            return std::ranges::count(list.substr(0, at), ' ');
    }
    return std::string_view::npos;
}

bool has_listed_word(std::string_view list, std::string_view text) {
    return std::ranges::any_of(words_of(text),
                               [&](const std::string& word) { return is_listed(list, word); });
}

std::string some_quoted(const std::vector<std::string>& names, std::size_t most) {
    std::string text;
    for (std::size_t i = 0; i < std::min(names.size(), most); ++i)
        text += fmt::format("{}'{}'",
                            i == 0                  ? ""
                            : i + 1 == names.size() ? " and "
                                                    : ", ",
                            shortened(names[i]));
    return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

}  // namespace tokenrace::core
