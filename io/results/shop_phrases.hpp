// Pieces that results about shops share, for people and for JSON.
#pragma once

#include <span>

#include "io/output/json.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace::core {

/// Such as "weighted tardiness".
[[nodiscard]] std::string_view objective_noun(Objective objective);

/// Such as "mill" or "lathe#2".
[[nodiscard]] std::vector<std::string> unit_names(const Shop& shop, std::span<const UnitId> units);

/// Such as "2027-01-04T06:00:00"; empty when the shop has no start.
[[nodiscard]] std::string date_text_of(const Shop& shop, double time);
/// Sets `key` and, if the shop has a start, the same instant as a date under `key` with "_date" after it.
void put_instant(Json& json, const std::string& key, const Shop& shop, double time);

/// "at time 7, A holds saw and waits for mill; B holds mill and waits for saw". A long list is cut short.
[[nodiscard]] std::string deadlock_text(const Shop& shop, const Deadlock& deadlock);
[[nodiscard]] Json deadlock_json(const Shop& shop, const Deadlock& deadlock);

/// `{operations, spans, outages}`.
[[nodiscard]] Json trace_json(const Shop& shop, const ShopTrace& trace);

}  // namespace tokenrace::core
