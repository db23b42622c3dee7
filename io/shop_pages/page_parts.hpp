// What the pages of a simulation and of a plan share.
#pragma once

#include <limits>
#include <span>

#include "io/output/document.hpp"
#include "io/sheets/table_file.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace::core {

/// A cell of a table that sorts.
struct KeyedCell {
    std::string text;
    double key = std::numeric_limits<double>::quiet_NaN();
};

/// The columns that say what an order is, and then `own`.
[[nodiscard]] Table orders_page_table(const std::vector<std::string>& own);
void add_order_row(Table& table, const Shop& shop, ShopIndex job, bool is_flagged,
                   const std::vector<KeyedCell>& own);
/// Those that are empty, and the weights if all are 1.
void drop_idle_columns(Table& table);

/// The same for a file.
[[nodiscard]] OutputTable orders_file_table(const std::vector<std::string>& own);
void add_order_row(OutputTable& table, const Shop& shop, ShopIndex job, const std::vector<OutputCell>& own);

/// "a, b and c". A long list is cut short.
[[nodiscard]] std::string listed_text(std::vector<std::string> items);

/// The busiest first. `subject` opens the caption.
[[nodiscard]] Chart resource_times_chart(std::span<const ResourceTimes> resources,
                                         const std::string& subject);
/// Empty when no resource has work.
[[nodiscard]] std::string busiest_text(std::span<const ResourceTimes> resources);

}  // namespace tokenrace::core
