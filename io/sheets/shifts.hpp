// Working hours, from a table of shifts and from the machines' own cells.
#pragma once

#include "io/sheets/book.hpp"

namespace tokenrace::core {

/// Whether a cell spells hours out, as "Mon-Fri 06:00-14:00" and "24/7" do.
[[nodiscard]] bool spells_out_hours(std::string_view text);

class ShiftReader {
public:
    /// Reads the book's tables of shifts.
    explicit ShiftReader(Book& book);

    /// What a machine's row says of its hours, if anything.
    [[nodiscard]] std::optional<ShopShift> shift_in(const BookRow& row) const;
    /// Spans that name a machine, each with its row.
    [[nodiscard]] const std::vector<std::pair<BookRow, ShopShift>>& of_machines() const {
        return of_machines_;
    }
    /// All the other spans together, and the first row of them.
    [[nodiscard]] const Stated<ShopShift>& common() const { return common_; }

private:
    [[nodiscard]] std::vector<ShopShift::Span> spans_in(const BookRow& row) const;
    [[nodiscard]] ShopShift named(const BookRow& row) const;

    Book& book_;
    std::map<std::string, ShopShift> shifts_;  // by `name_key`
    std::vector<std::pair<BookRow, ShopShift>> of_machines_;
    Stated<ShopShift> common_;
};

}  // namespace tokenrace::core
