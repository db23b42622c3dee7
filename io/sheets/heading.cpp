#include "io/sheets/heading.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

struct UnitSpellings {
    std::string_view words;
    double seconds;
};
constexpr std::array<UnitSpellings, 4> kUnitSpellings{
    {{"s sec secs second seconds sek sekunden", 1},
     {"min mins minute minutes minuten minutos mn", 60},
     {"h hr hrs hour hours stunde stunden heures horas", 3600},
     {"d day days tage jours dias", 86'400}}};
constexpr std::string_view kPerWords = "/ per pro je par por";

/// Moves units out of `words` and into `heading`.
void take_units(std::vector<std::string>& words, bool is_bracketed, Heading& heading) {
    std::vector<std::string> kept;
    const auto word = [&](std::size_t at) { return at < words.size() ? std::string_view(words[at]) : ""; };
    for (std::size_t at = 0; at < words.size(); ++at) {
        const bool is_per = is_listed(kPerWords, word(at)), precedes_per = is_listed(kPerWords, word(at + 1));
        // In brackets, "m" is minutes and the German "Std." is hours. "Min Qty" and "Order D" have no unit.
        const double seconds = is_bracketed && word(at) == "m" ? 60
                               : is_bracketed && word(at) == "std" && words.size() == 1
                                   ? 3600
                                   : seconds_in_word(word(at));
        const bool is_minimum = at == 0 && word(at) == "min" && words.size() > 1;
        const bool is_initial = word(at).size() == 1 && (at == 0 || at + 1 < words.size());
        if (seconds > 0 && heading.seconds == 0 &&
            (is_bracketed || precedes_per || !(is_minimum || is_initial))) {
            heading.seconds = seconds;
            if (!kept.empty() && is_listed("in en", kept.back())) kept.pop_back();
        } else if (is_per && is_piece_word(word(at + 1))) {
            heading.pieces = 1;
            ++at;
        } else if (const double many = is_per ? parse_number(word(at + 1)).value_or(0) : 0; many > 0) {
            heading.pieces = many;
            at += is_piece_word(word(at + 2)) ? 2 : 1;
        } else if (is_per && is_listed("batch lot order job los", word(at + 1))) {
            heading.is_for_lot = true;
            ++at;
        } else if (is_piece_word(word(at)) && precedes_per && seconds_in_word(word(at + 2)) > 0) {
            heading.is_rate = true;
            heading.seconds = seconds_in_word(word(at + 2));
            at += 2;
        } else if (at > 0 && is_listed("each ea", word(at))) {
            heading.pieces = 1;
        } else if (word(at) != "/" || seconds_in_word(word(at + 1)) > 0) {
            kept.emplace_back(word(at) == "#" ? "no" : word(at) == "/" ? "per" : word(at));
        }
    }
    words = std::move(kept);
}

std::string run_together(const std::vector<std::string>& words) {
    std::string text;
    for (const std::string& word : words) text += word;
    return text;
}

}  // namespace

double seconds_in_word(std::string_view word) {
    for (const UnitSpellings& unit : kUnitSpellings) {
        if (is_listed(unit.words, word)) return unit.seconds;
    }
    return 0;
}

std::string_view unit_word(double seconds) {
    for (const UnitSpellings& unit : kUnitSpellings) {
        if (unit.seconds == seconds) return unit.words.substr(0, unit.words.find(' '));
    }
    return "";
}

bool is_piece_word(std::string_view word) {
    return is_listed("pc pcs pce piece pieces unit units part parts item items ea each stk stuck st pieza",
                     word);
}

Heading parse_heading(std::string_view text) {
    constexpr std::size_t kLongestHeading = 200;
    Heading heading{std::string(text)};
    if (text.size() > kLongestHeading) {
        heading.key = "?";
        return heading;
    }
    std::string outside, inside;
    int depth = 0;
    for (const char letter : text) {
        if (letter == '(' || letter == '[') ++depth;
        (depth > 0 ? inside : outside) += letter;
        if ((letter == ')' || letter == ']') && depth > 0) --depth;
    }
    std::vector<std::string> name = words_of(outside), remark = words_of(inside);
    if (remark == std::vector<std::string>{"s"} && has_listed_word("machine resource station day", outside))
        remark.clear();  // "Machine(s)"
    take_units(remark, true, heading);
    take_units(name, false, heading);
    std::erase_if(remark, [](const std::string& word) { return is_listed("optional required in", word); });
    heading.key = run_together(name);
    heading.remark = run_together(remark);
    for (const std::string_view unit : {"hours", "hrs", "minutes", "mins", "min"}) {  // "SETUPHOURS"
        if (name.size() != 1 || heading.seconds > 0 || heading.key.size() < unit.size() + 3 ||
            !heading.key.ends_with(unit))
            continue;
        heading.seconds = seconds_in_word(unit);
        heading.key.resize(heading.key.size() - unit.size());
    }
    if (heading.remark.starts_with("ddmm") || heading.remark.starts_with("ttmm"))
        heading.dates = DateOrder::day_first;
    if (heading.remark.starts_with("mmdd")) heading.dates = DateOrder::month_first;
    if (is_listed("hhmm hhmmss mmss", heading.remark) ||
        (heading.seconds == 3600 && is_listed("mm mmss", heading.remark))) {
        heading.clock_seconds = heading.remark == "mmss" && heading.seconds == 0 ? 60 : 3600;
        heading.remark.clear();
    }
    return heading;
}

}  // namespace tokenrace::core
