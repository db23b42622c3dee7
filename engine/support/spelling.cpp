#include "engine/support/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace tokenrace::core {
namespace {

constexpr std::size_t kLettersCompared = 48;
constexpr std::size_t kMostChoicesListed = 16;

char folded(char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// Edits from `a` to `b`, ignoring case; a swap of neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    const std::size_t width = b.size() + 1;
    std::vector<std::size_t> cost((a.size() + 1) * width);
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            std::size_t& best = cost[i * width + j];
            best = i + j;
            if (i == 0 || j == 0) continue;
            const std::size_t differs = folded(a[i - 1]) == folded(b[j - 1]) ? 0 : 1;
            best = std::min({cost[(i - 1) * width + j] + 1, cost[i * width + j - 1] + 1,
                             cost[(i - 1) * width + j - 1] + differs});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = std::min(best, cost[(i - 2) * width + j - 2] + 1);
            }
        }
    }
    return cost.back();
}

const std::string* nearest_to(std::string_view word, const std::vector<std::string>& known,
                              std::size_t& distance) {
    const std::string* nearest = nullptr;
    distance = std::numeric_limits<std::size_t>::max();
    word = word.substr(0, kLettersCompared);
    for (const std::string& candidate : known) {
        std::size_t edits = edit_distance(word, std::string_view(candidate).substr(0, kLettersCompared));
        if (word.size() >= 3 && candidate.starts_with(word)) edits = std::min<std::size_t>(edits, 1);
        if (edits < distance) {
            distance = edits;
            nearest = &candidate;
        }
    }
    return nearest;
}

}  // namespace

std::string if_misspelt(std::string_view word, const std::vector<std::string>& known) {
    std::size_t distance = 0;
    const std::string* nearest = nearest_to(word, known, distance);
    const bool is_close = distance <= std::max<std::size_t>(1, (word.size() + 1) / 3);
    return is_close ? " Did you mean '" + *nearest + "'?" : "";
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& known) {
    if (std::string guess = if_misspelt(word, known); !guess.empty() || known.empty()) return guess;
    const auto is_long = [](const std::string& name) { return name.size() > kLettersCompared; };
    if (known.size() <= kMostChoicesListed && std::ranges::none_of(known, is_long)) {
        return fmt::format(" It can be '{}'.", fmt::join(known, "', '"));
    }
    std::size_t distance = 0;
    return " The nearest is '" + *nearest_to(word, known, distance) + "'.";
}

}  // namespace tokenrace::core
