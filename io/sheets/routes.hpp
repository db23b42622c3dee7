// From the rows of one order or routing to its operations, its route, and how far it has got.
#pragma once

#include "io/sheets/machines.hpp"
#include "io/sheets/status.hpp"

namespace tokenrace::core {

/// Whether a row of operations describes one. Others only give the order's name or its figures.
[[nodiscard]] bool is_step_row(const BookRow& row);

/// What tells a row's step from the others of its route.
[[nodiscard]] std::string step_key(const BookRow& row);

/// From the status and done columns. Warns of a word that it does not know.
[[nodiscard]] StepStatus progress_in(const BookRow& row, Book& book);

class RouteBuilder {
public:
    RouteBuilder(Book& book, Shop& shop, MachineReader& machines)
        : book_(book), shop_(shop), machines_(machines) {}

    /// Gives `job` its route and its state, and adds the operations to the shop. `rows` are steps; those of a
    /// part's routing say nothing of progress, and the `order`'s row may. False when all are cancelled.
    /// Throws InputError when two rows are the same step on the same machine.
    bool build(ShopJob& job, const std::vector<BookRow>& rows, const BookRow* order, bool is_routing,
               const std::string& family);

    /// Like `Shop::operations`.
    [[nodiscard]] const std::vector<BookRow>& rows() const { return rows_; }

private:
    struct Option {
        ShopIndex operation;
        StepStatus progress;
        std::optional<double> left;  ///< As the order's row gives it.
    };
    /// Alternatives for one operation.
    struct Branch {
        std::string key;
        std::vector<Option> options;
    };
    using Step = std::vector<Branch>;  // side by side

    [[nodiscard]] ShopOperation operation_in(const BookRow& row, const ShopJob& job, StepStatus progress);
    void add_options(Branch& branch, const BookRow& row, const ShopJob& job, StepStatus progress);
    [[nodiscard]] std::optional<double> work_left(const Option& option, const ShopJob& job) const;
    void mark_progress(std::vector<Step>& steps, const BookRow& order, const ShopJob& job) const;
    [[nodiscard]] std::vector<Route> take_done(std::vector<Step>& steps, const ShopJob& job);
    void find_work_under_way(std::vector<Step>& steps, ShopJob& job);
    [[nodiscard]] Route route_of(const Step& step);

    Book& book_;
    Shop& shop_;
    MachineReader& machines_;
    std::vector<BookRow> rows_;
    std::map<ShopIndex, std::int64_t> units_at_work_;  // by resource, at time 0
};

}  // namespace tokenrace::core
