// The part of `MachineReader` that reads an operation's machines: "a | b", "a + 2*b", "M1, M2" or a group.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "engine/support/spelling.hpp"
#include "io/sheets/machines.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostWaysInCell = 1000;

std::vector<std::string> split_at_text(std::string_view text, std::string_view sign) {
    const std::string lower = lower_case(text);
    std::vector<std::string> pieces;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(lower.find(sign, start), text.size());
        std::string_view piece = trimmed(text.substr(start, end - start));
        if (piece.size() > 2 && piece.front() == piece.back() &&
            (piece.front() == '\'' || piece.front() == '"'))
            piece = piece.substr(1, piece.size() - 2);
        pieces.emplace_back(piece);
        start = end + sign.size();
    }
    return pieces;
}

/// "VMC 1" and "VMC 2" do.
bool share_a_stem(const std::vector<std::string>& names) {
    const auto stem = [](const std::string& name) {
        return name_key(name.substr(0, name.find_last_not_of("0123456789") + 1));
    };
    return std::ranges::all_of(names, [&](const std::string& name) {
        return !name.empty() && is_ascii_digit(name.back()) && stem(name) == stem(names.front());
    });
}

/// "2*worker" and "2 x worker". "5x mill" is a name.
std::pair<std::string_view, Tokens> with_amount(std::string_view term) {
    const std::size_t digits = std::min(term.find_first_not_of("0123456789"), term.size());
    const std::string_view rest = trimmed(term.substr(digits));
    for (const std::string_view sign : {"*", "×", "x "}) {
        if (digits == 0 || digits > 9 || !rest.starts_with(sign) || (sign == "x " && term[digits] != ' '))
            continue;
        return {trimmed(rest.substr(sign.size())),
                static_cast<Tokens>(parse_number(term.substr(0, digits)).value_or(1))};
    }
    return {term, 1};
}

}  // namespace

std::vector<std::string> MachineReader::list_in(std::string_view text, const BookRow& row, Field field) {
    if (!find(text).empty()) return {std::string(text)};
    const bool is_bracketed = text.starts_with('[') && text.ends_with(']');
    if (is_bracketed) text = text.substr(1, text.size() - 2);
    const bool is_plural = is_bracketed || has_listed_word("machines resources eligible alternative options",
                                                           row.table().heading(field).text);
    const auto is_known = [&](const std::string& name) {
        return named_alone_.contains(name_key(name)) || !find(name).empty();
    };
    for (const std::string_view sign : {"|", " or ", ";", ",", "/"}) {
        std::vector<std::string> names = split_at_text(text, sign);
        if (names.size() < 2) continue;
        if (sign == "|") return names;
        const auto known = static_cast<std::size_t>(std::ranges::count_if(names, is_known));
        if (sign == " or " || is_plural || share_a_stem(names) || known >= (sign == "/" ? names.size() : 1)) {
            book_.warn(
                "list", row,
                fmt::format("'{}' is read as any one of these machines. Write a + b where both are needed",
                            shortened(text)));
            return names;
        }
        if (sign == "/" && known == 0) continue;
        book_.warn(
            "no list", row,
            fmt::format(
                "'{}' is read as a machine of its own. Write a | b for either of two, and a + b for both",
                shortened(text)));
    }
    return is_bracketed ? split_at_text(text, "|") : std::vector{std::string(text)};
}

Ways MachineReader::parse_ways(std::string_view text, const BookRow& row, Field field) {
    if (text.empty() || is_listed("- – —", text)) return {{}};
    Ways ways;
    for (const std::string& way : list_in(text, row, field)) {
        if (way.empty()) row.fail(field, ", which lacks a name beside a |");
        std::vector<std::string> terms = find(way).empty() ? split_at_text(way, "+") : std::vector{way};
        for (const std::string_view sign : {"&", " and "}) {
            const std::vector<std::string> both = split_at_text(way, sign);
            const auto is_known = [&](const std::string& name) {
                return named_alone_.contains(name_key(name)) || !find(name).empty();
            };
            if (terms.size() > 1 || both.size() < 2 || !find(way).empty() ||
                std::ranges::none_of(both, is_known))
                continue;
            const bool is_sum = std::ranges::all_of(both, is_known);
            book_.warn(
                is_sum ? "sum" : "no list", row,
                fmt::format("'{}' is read as {}", shortened(way),
                            is_sum ? "all of these at once" : "a machine of its own. Write a + b for both"));
            if (is_sum) terms = both;
        }
        Ways partial{{}};
        for (const std::string& term : way == "-" ? std::vector<std::string>() : terms) {
            const auto [name, amount] =
                find(term).empty() ? with_amount(term) : std::pair<std::string_view, Tokens>(term, 1);
            if (name.empty()) row.fail(field, ", which lacks a name beside a + or a *");
            std::vector<ShopIndex> machines = find(name);
            if (machines.empty()) {
                if (listed_ > 0) {
                    const auto end = shop_.resources.begin() +
                                     static_cast<std::ptrdiff_t>(std::min<std::size_t>(listed_, 1000));
                    book_.warn(
                        "unlisted", row,
                        fmt::format(
                            "'{}' is not in the table of machines, so it is one unit that never fails{}",
                            shortened(name),
                            rows_.size() > listed_
                                ? ""
                                : if_misspelt(name, names_of(std::span(shop_.resources.begin(), end)))
                                      .insert(0, ".")));
                }
                machines = {declare(name, row)};
            }
            if (ways.size() + partial.size() * machines.size() > kMostWaysInCell)
                row.fail(field, fmt::format(", which is past the limit of {} alternatives", kMostWaysInCell));
            Ways longer;
            for (const std::vector<ResourceNeed>& start : partial) {
                for (const ShopIndex machine : machines)
                    longer.emplace_back(start).push_back({machine, amount});
            }
            partial = std::move(longer);
        }
        ways.insert(ways.end(), partial.begin(), partial.end());
    }
    return ways;
}

const Ways& MachineReader::ways_in(const BookRow& row) {
    const Field field =
        row.text(Field::machine).empty() && row.has(Field::group) ? Field::group : Field::machine;
    const std::string_view text = row.text(field), also = row.text(Field::with);
    const auto [entry, is_new] = ways_.try_emplace(std::string(text).append(1, '\n').append(also));
    Ways& ways = entry->second;
    if (is_new) {
        const Ways firsts = parse_ways(text, row, field), seconds = parse_ways(also, row, Field::with);
        if (seconds.size() > 1 && firsts.size() * seconds.size() > kMostWaysInCell)
            row.fail(Field::with,
                     fmt::format(", which is past the limit of {} alternatives", kMostWaysInCell));
        for (const std::vector<ResourceNeed>& first : firsts) {
            for (const std::vector<ResourceNeed>& second : seconds) {
                std::vector<ResourceNeed> needs = first;
                needs.insert(needs.end(), second.begin(), second.end());
                if (std::ranges::count(ways, needs) == 0) ways.push_back(std::move(needs));
            }
        }
    }
    for (const std::vector<ResourceNeed>& needs : ways) {
        if (!needs.empty()) state(needs.front().resource, row);
    }
    return ways;
}

}  // namespace tokenrace::core
