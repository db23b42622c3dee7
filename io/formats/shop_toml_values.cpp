#include "io/formats/shop_toml_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// In quotes, "2027-01-07" would otherwise be arithmetic, and come to 2019.
bool is_quoted_date(std::string_view text) {
    constexpr std::string_view kShape = "0000-00-00";
    return text.size() >= kShape.size() &&
           std::equal(kShape.begin(), kShape.end(), text.begin(),
                      [](char a, char b) { return a == '0' ? b >= '0' && b <= '9' : a == b; });
}

WallTime midnight_of(const toml::date& date) {
    return std::chrono::local_days(std::chrono::year(date.year) / date.month / date.day);
}

}  // namespace

Timing ShopTomlValues::length(const toml::node& node, const std::string& what) const {
    if (const auto* string = node.as_string()) {
        const std::string& text = string->get();
        const std::string name = lower_case(trimmed(std::string_view(text).substr(0, text.find('('))));
        const auto law = [&] { return file_->at(node, what, [&] { return parse_law(text, *parameters_); }); };
        if (text.find('(') != std::string::npos && name.size() > 3 &&
            name.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos) {
            try {
                return fixed_time(evaluate(text, *parameters_));  // a function, such as sqrt(2)
            } catch (const InputError&) {
                return law();
            }
        }
    }
    return fixed_time(file_->number(node, what, *parameters_));
}

std::optional<WallTime> ShopTomlValues::date(const toml::node& node, const std::string& what,
                                             BareDate bare) const {
    toml::table unquoted;
    const toml::node* value = &node;
    if (node.is_string() && is_quoted_date(node.as_string()->get())) {
        const std::string& text = node.as_string()->get();
        const bool lacks_seconds = std::ranges::count(text, ':') == 1;
        try {
            unquoted = toml::parse("date = " + on_one_line(text) + (lacks_seconds ? ":00" : ""));
        } catch (const toml::parse_error&) {
            file_->fail(node, fmt::format(R"({} "{}", which is not a date)", what, shortened(text)));
        }
        value = unquoted.get("date");
    }
    if (const auto* day = value->as_date())
        return midnight_of(day->get()) + std::chrono::days(bare == BareDate::end ? 1 : 0);
    const auto* moment = value->as_date_time();
    if (moment == nullptr) return std::nullopt;
    const toml::date_time& written = moment->get();
    if (written.offset)
        file_->fail(node, what + " a time with a zone. Give it as the shop's wall clock shows it");
    return midnight_of(written.date) +
           std::chrono::seconds(3600 * written.time.hour + 60 * written.time.minute + written.time.second);
}

double ShopTomlValues::instant(const toml::node& node, const std::string& what, BareDate bare) const {
    const std::optional<WallTime> wall = date(node, what, bare);
    if (!wall) return file_->number(node, what, *parameters_);
    if (!shop_->start) file_->fail(node, what + " a date, but the shop has no 'start' from which to count");
    return shop_time(*shop_, *wall);
}

std::vector<ShopClosure> ShopTomlValues::closures(const toml::node& node, const std::string& owner) const {
    const std::string what = owner + " is closed from or to";
    std::vector<ShopClosure> result;
    for (const toml::node* item : TomlFile::items(node)) {
        const std::vector<const toml::node*> ends = TomlFile::items(*item);
        const bool is_day = ends.size() == 1 &&
                            date(*ends[0], what, BareDate::beginning) != date(*ends[0], what, BareDate::end);
        if (!is_day && ends.size() != 2)
            file_->fail(
                *item,
                owner + " has a closure that is neither a day nor a pair. Write closed = [[from, to]]");
        result.push_back(
            {instant(*ends.front(), what, BareDate::beginning), instant(*ends.back(), what, BareDate::end)});
    }
    return result;
}

ShopTomlValues::Given ShopTomlValues::wait(const toml::table& fields, std::string_view law_key,
                                           std::string_view mean_key, std::string_view rate_key,
                                           const std::string& owner) const {
    const toml::node* node = nullptr;
    std::string_view key;
    for (const std::string_view candidate : {rate_key, mean_key, law_key}) {
        const toml::node* found = fields.get(candidate);
        if (found == nullptr) continue;
        if (node != nullptr)
            file_->fail(*found, fmt::format("{} may have only one of '{}' and '{}'", owner, key, candidate));
        node = found;
        key = candidate;
    }
    if (node == nullptr) return {};
    const std::string what = fmt::format("{} has {} =", owner, key);
    if (key == law_key) {
        const Timing law = length(*node, what);
        return {node, !timing_fault(law) && mean_of(law) == HUGE_VAL ? std::nullopt : std::optional(law)};
    }
    const double written = file_->number(*node, what, *parameters_);
    const double rate = key == mean_key ? 1 / written : written;
    if (written < 0 || !std::isfinite(rate)) {
        file_->fail(*node, fmt::format("{} {}; it must be {}", what, written,
                                       key == mean_key ? "more than 0" : "finite, and 0 or more"));
    }
    return {node, rate > 0 ? std::optional(Timing{Law::exponential, {rate}}) : std::nullopt};
}

Reliability ShopTomlValues::reliability(const toml::table& fields, std::string_view failure_key,
                                        std::string_view repair_key, const std::string& owner) const {
    const Given failure = wait(fields, "uptime", "mtbf", failure_key, owner);
    const Given repair = wait(fields, "repair", "mttr", repair_key, owner);
    if (failure.node == nullptr && repair.node != nullptr && !fields.contains("down")) {
        file_->fail(*repair.node,
                    fmt::format("{} has a repair but no failure: add 'mtbf' or '{}'", owner, failure_key));
    }
    if (failure.law && !repair.law) {
        file_->fail(
            repair.node != nullptr ? *repair.node : *failure.node,
            fmt::format("{} can fail and is never repaired: give it a finite 'mttr' or a positive '{}'",
                        owner, repair_key));
    }
    return {failure.law, repair.law};
}

std::size_t ShopTomlValues::one_of(const toml::node& node, const std::string& what,
                                   std::initializer_list<std::string_view> words) const {
    const std::string& text = file_->text(node, what);
    const auto* found = std::ranges::find(words, text);
    if (found == words.end()) {
        file_->fail(node, fmt::format(R"({} "{}"; it must be "{}")", what, shortened(text),
                                      fmt::join(words, R"(" or ")")));
    }
    return found - words.begin();
}

}  // namespace tokenrace::core
