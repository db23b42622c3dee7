// A plan or a run of a shop, and the forms in which people get it.
#pragma once

#include <memory>
#include <span>

#include "io/output/document.hpp"
#include "io/sheets/table_file.hpp"
#include "tokenrace/plan.hpp"
#include "tokenrace/shop_results.hpp"

namespace tokenrace::core {

/// Times are in the shop's unit.
struct ShownSchedule {
    struct Operation {
        ShopIndex job = 0, operation = 0;
        std::vector<UnitId> units;
        double start = 0, end = 0;
        double setup = 0;  ///< Its length, without pauses.
    };
    /// It may run through time off shift.
    struct Bar {
        UnitId unit;  ///< Its resource is kNoShopIndex for work that needs none.
        GanttBar::Kind kind = GanttBar::Kind::work;
        ShopIndex job = kNoShopIndex, operation = kNoShopIndex;
        double from = 0, to = 0;
    };
    std::vector<Operation> operations;  ///< By start.
    std::vector<Bar> bars;

    /// By job: when its last operation ends, if it has one.
    [[nodiscard]] std::vector<std::optional<double>> finishes(const Shop& shop) const;
};

[[nodiscard]] ShownSchedule shown_schedule(const ShopTrace& trace);
[[nodiscard]] ShownSchedule shown_schedule(const Plan& plan);

/// The operation's name, and its description if it has one.
[[nodiscard]] std::string operation_text(const ShopOperation& operation);
/// Such as "mill#2 + worker".
[[nodiscard]] std::string units_text(const Shop& shop, std::span<const UnitId> units);

/// `subject` opens the caption.
[[nodiscard]] Chart board_chart(std::string title, const std::string& subject,
                                const std::shared_ptr<const Shop>& shop, const ShownSchedule& schedule);
/// A table for each unit that has work.
[[nodiscard]] Handouts dispatch_lists(std::string caption, const Shop& shop, const ShownSchedule& schedule);
/// For `--schedule`.
[[nodiscard]] OutputTable schedule_table(const Shop& shop, const ShownSchedule& schedule);

/// A date where the shop has a start, and else the number.
[[nodiscard]] OutputCell instant_cell(const ShopClock& clock, std::optional<double> time);
/// The same, but the end of a day is its last second, so that the date is the one that was promised.
[[nodiscard]] OutputCell due_cell(const ShopClock& clock, std::optional<double> due);

}  // namespace tokenrace::core
