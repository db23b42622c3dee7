// All the tables that describe one shop, with the conventions that they share.
#pragma once

#include <deque>
#include <map>

#include "io/sheets/values.hpp"
#include "tokenrace/sheets.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

struct BookTable {
    BookTable(SheetTable found, const SheetConventions& conventions, std::vector<std::string>& warnings)
        : table(std::move(found)), values(table, conventions, warnings) {}
    BookTable(const BookTable&) = delete;
    BookTable& operator=(const BookTable&) = delete;

    SheetTable table;
    TableValues values;
};

struct BookRow {
    BookTable* source = nullptr;
    std::size_t index = 0;

    [[nodiscard]] const SheetTable& table() const { return source->table; }
    [[nodiscard]] bool has(Field field) const { return table().has(field); }
    [[nodiscard]] std::string_view text(Field field) const { return table().text(index, field); }
    [[nodiscard]] std::optional<double> number(Field field) const {
        return source->values.number(index, field);
    }
    [[nodiscard]] std::optional<double> length(Field field) const {
        return source->values.length(index, field);
    }
    [[nodiscard]] std::optional<Timing> timing(Field field) const {
        return source->values.timing(index, field);
    }
    [[nodiscard]] std::optional<SheetInstant> instant(Field field) const {
        return source->values.instant(index, field);
    }
    /// A whole number of at least `least`.
    [[nodiscard]] Tokens whole(Field field, Tokens least) const;

    [[nodiscard]] std::string located(std::string_view message) const {
        return table().sheet().located(table().line(index), message);
    }
    /// "line 7", with the sheet's name if `from` is in another.
    [[nodiscard]] std::string place_seen_from(const BookRow& from) const;
    [[noreturn]] void fail(Field field, std::string_view cause) const { table().fail(index, field, cause); }
    friend bool operator==(const BookRow&, const BookRow&) = default;
};

[[noreturn]] void fail_to_agree(const BookRow& row, Field field, const BookRow& first,
                                std::string_view owner);

/// A figure of a machine or an order, which any of its rows may give. All that do must agree.
template <class Value>
struct Stated {
    std::optional<Value> value;
    BookRow row;

    void state(const std::optional<Value>& given, const BookRow& from, Field field, std::string_view owner) {
        if (given && value && given != value) fail_to_agree(from, field, row, owner);
        if (given && !value) *this = {given, from};
    }
};

class Book {
public:
    /// Throws InputError when no sheet has operations, naming the column that is missing.
    Book(std::vector<Sheet> sheets, const SheetOptions& options, std::vector<std::string> warnings);

    [[nodiscard]] std::vector<BookRow> rows(SheetKind kind);
    [[nodiscard]] bool has(SheetKind kind) const;
    /// Seconds in the unit of the results; 0 when nothing tells it.
    [[nodiscard]] double unit() const { return conventions_.unit; }
    [[nodiscard]] const std::optional<WallTime>& start() const { return start_; }
    /// From time 0. Nothing, with a warning, for a date that cannot be placed.
    [[nodiscard]] std::optional<double> time_of(const std::optional<SheetInstant>& instant,
                                                const BookRow& row);
    /// Units of the results in one unit of the first column that has the field.
    [[nodiscard]] double factor(Field field) const;

    /// The first remark of each `kind` is kept, and the others are counted. A note is for what is routine.
    void warn(std::string_view kind, const BookRow& row, std::string_view text);
    void note(std::string_view kind, const BookRow& row, std::string_view text);

    [[nodiscard]] std::vector<std::string> warnings() const;
    [[nodiscard]] std::vector<TableReading> readings() const;

private:
    struct Remark {
        std::string kind, text;
        const BookTable* table;  // null for a warning
        std::size_t more = 0;

        [[nodiscard]] std::string with_count() const;
    };

    std::vector<SheetTable> find_tables(const std::vector<NamedColumn>& named);
    void find_start(const SheetOptions& options);
    void remark(Remark added);

    std::deque<Sheet> sheets_;
    std::deque<BookTable> tables_;
    SheetConventions conventions_;
    std::optional<WallTime> start_;
    std::vector<std::string> warnings_;
    std::vector<Remark> remarks_;
    std::vector<TableReading> remarks_only_;  // tabs such as "Read me"
};

}  // namespace tokenrace::core
