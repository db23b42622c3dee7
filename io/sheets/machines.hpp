// A shop's resources: those that a table of machines lists, and those that operations name.
#pragma once

#include <set>
#include <unordered_map>

#include "io/sheets/shifts.hpp"
#include "io/text/expression.hpp"

namespace tokenrace::core {

/// Any one of these sets of resources can do an operation.
using Ways = std::vector<std::vector<ResourceNeed>>;

struct FailureFigures {
    Stated<Timing> mtbf, mttr;

    void state(const BookRow& row, std::string_view owner);
    /// A plain number is the mean of an exponential time. `is_completed` when `--set` may supply what lacks.
    [[nodiscard]] Reliability reliability(const std::string& owner, bool is_completed) const;
};

class MachineReader {
public:
    /// Reads the tables of machines and shifts.
    MachineReader(Book& book, Shop& shop);

    /// From a row of operations, whose figures of a machine are those of the first in each way.
    [[nodiscard]] const Ways& ways_in(const BookRow& row);
    [[nodiscard]] std::optional<Timing> default_setup(ShopIndex machine) const {
        return figures_[machine].setup.value;
    }

    [[nodiscard]] Tokens count(ShopIndex machine) const { return figures_[machine].count.value.value_or(1); }

    /// Once the shop has its operations. Adds shifts, closures and changeovers.
    void finish(const Parameters& overrides);
    /// Where each resource is first named.
    [[nodiscard]] const std::vector<BookRow>& rows() const { return rows_; }

private:
    struct Figures {
        FailureFigures failures;
        Stated<Tokens> count, buffer;
        Stated<Timing> setup;
        Stated<ShopShift> shift;
        Stated<std::string> crew;
        std::optional<BookRow> down;
        bool is_gone = false;
    };

    void read_machines(const std::vector<BookRow>& rows);
    void state(ShopIndex machine, const BookRow& row);
    ShopIndex declare(std::string_view name, const BookRow& row);
    /// The machine of that name, or those of the group; none when it is not known.
    [[nodiscard]] std::vector<ShopIndex> find(std::string_view name) const;
    /// Those in the row's machine cell; all of them when it is empty.
    [[nodiscard]] std::vector<ShopIndex> meant_by(const BookRow& row);
    [[nodiscard]] std::vector<std::string> list_in(std::string_view text, const BookRow& row, Field field);
    [[nodiscard]] Ways parse_ways(std::string_view text, const BookRow& row, Field field);
    void add_shifts();
    void add_closures();
    void add_changeovers();

    Book& book_;
    Shop& shop_;
    ShiftReader shifts_;
    std::vector<Figures> figures_;  // like `Shop::resources`
    std::vector<BookRow> rows_;     // the same
    std::size_t listed_ = 0;        // the first so many are in a table of machines
    std::unordered_map<std::string, ShopIndex> by_name_;
    std::map<std::string, std::vector<ShopIndex>> by_group_;
    std::set<std::string> named_alone_;  // the keys of the machine cells of all operations
    std::unordered_map<std::string, Ways> ways_;
};

}  // namespace tokenrace::core
