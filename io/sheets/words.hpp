// Names and headers as people spell them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tokenrace::core {

/// The same for spellings that differ only in case, in runs of spaces, or in how Unicode composes a letter.
[[nodiscard]] std::string name_key(std::string_view name);

/// Lower case and without accents, split at punctuation, CamelCase and digits: "RüstZeit_2" gives "rust",
/// "zeit" and "2". Each of / # % is a word.
[[nodiscard]] std::vector<std::string> words_of(std::string_view text);

/// The position of `word` in a list between spaces, or npos.
[[nodiscard]] std::size_t place_in_list(std::string_view list, std::string_view word);
[[nodiscard]] inline bool is_listed(std::string_view list, std::string_view word) {
    return place_in_list(list, word) != std::string_view::npos;
}
/// Whether any word of `text` is in the list.
[[nodiscard]] bool has_listed_word(std::string_view list, std::string_view text);

[[nodiscard]] constexpr bool is_ascii_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/// "'a', 'b' and 3 more", for a message.
[[nodiscard]] std::string some_quoted(const std::vector<std::string>& names, std::size_t most = 5);

}  // namespace tokenrace::core
