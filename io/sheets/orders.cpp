#include "io/sheets/orders.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/spelling.hpp"
#include "io/sheets/columns.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// The rows of operations that share an order or, without one, a part and a routing.
struct RowGroup {
    std::string name, part, routing;
    bool is_order = false, is_used = false;
    std::vector<BookRow> rows;
    std::vector<std::string_view> parts;  // like `rows`
};

/// A spreadsheet drops the zeros before a number that a CSV file keeps.
std::string joining_key(std::string_view name) {
    const bool is_number = !name.empty() && std::ranges::all_of(name, is_ascii_digit);
    return name_key(is_number ? name.substr(std::min(name.find_first_not_of('0'), name.size() - 1)) : name);
}

std::vector<RowGroup> grouped_rows(Book& book) {
    std::vector<RowGroup> groups;
    std::unordered_map<std::string, std::size_t> by_key;
    const BookTable* source = nullptr;
    std::string_view job, part, routing;  // an empty cell means the one above
    std::size_t current = 0;
    for (const BookRow& row : book.rows(SheetKind::operations)) {
        const bool is_first = std::exchange(source, row.source) != row.source;
        const Field owner = row.has(Field::job)    ? Field::job
                            : row.has(Field::part) ? Field::part
                                                   : Field::routing;
        const std::string_view above = owner == Field::job ? job : owner == Field::part ? part : routing;
        if (row.text(owner).empty() && is_first) row.fail(owner, "");
        const bool is_other = is_first || (!row.text(owner).empty() && row.text(owner) != above);
        const bool is_other_routing =
            !row.text(Field::routing).empty() && row.text(Field::routing) != routing;
        if (is_other) job = row.text(Field::job);
        if (is_other || !row.text(Field::part).empty()) part = row.text(Field::part);
        if (is_other || is_other_routing) routing = row.text(Field::routing);
        if (is_other || is_other_routing) {
            const std::string key =
                job.empty() ? fmt::format("\n{}\n{}", name_key(part), name_key(routing)) : name_key(job);
            const auto [entry, is_new] = by_key.emplace(key, groups.size());
            if (is_new)
                groups.push_back({std::string(!job.empty()    ? job
                                              : !part.empty() ? part
                                                              : routing),
                                  std::string(part), std::string(routing), !job.empty()});
            current = entry->second;
        }
        RowGroup& group = groups[current];
        if (!group.rows.empty() && &group.rows.front().table().sheet() != &row.table().sheet()) {
            throw InputError(
                row.located(fmt::format("'{}' also has operations from {} on. Keep them in one table",
                                        shortened(group.name), group.rows.front().place_seen_from(row))));
        }
        group.rows.push_back(row);
        group.parts.push_back(part);
    }
    return groups;
}

/// An order whose parts each have a routing of their own is several jobs. One whose parts follow each other
/// is one.
void split_by_part(RowGroup group, Book& book, std::vector<RowGroup>& groups) {
    std::map<std::string, RowGroup> lines;
    std::map<std::string, std::string> part_of_step;
    std::vector<std::string> order;
    bool do_steps_repeat = false;
    const bool is_one_part = std::ranges::count(group.parts, group.parts.front()) == std::ssize(group.parts);
    for (std::size_t i = 0; i < group.rows.size() && group.is_order && !is_one_part; ++i) {
        if (group.parts[i].empty()) continue;
        const std::string part(group.parts[i]), key = name_key(part);
        const auto [line, is_new] =
            lines.try_emplace(key, RowGroup{group.name + "/" + part, part, group.routing, true});
        if (is_new) order.push_back(key);
        line->second.rows.push_back(group.rows[i]);
        if (is_step_row(group.rows[i]))
            do_steps_repeat =
                part_of_step.emplace(step_key(group.rows[i]), key).first->second != key || do_steps_repeat;
    }
    const bool is_split = do_steps_repeat && std::ranges::count(group.parts, "") == 0;
    if (lines.size() > 1) {
        book.warn(
            is_split ? "lines" : "parts", group.rows.front(),
            fmt::format("'{}' has several parts, and is read as {}", shortened(group.name),
                        is_split ? "a job for each, such as '" + shortened(lines[order.front()].name) + "'"
                                 : "one route through them all"));
    }
    if (!is_split) return groups.push_back(std::move(group));
    for (const std::string& key : order) groups.push_back(std::move(lines[key]));
}

struct OrderFigures {
    Stated<double> quantity, weight;
    Stated<Tokens> lot_size;
    Stated<SheetInstant> release, due;

    void state(const BookRow& row, const std::string& name, Book& book) {
        quantity.state(row.number(Field::quantity), row, Field::quantity, name);
        weight.state(row.has(Field::priority) ? weight_of_priority(row.text(Field::priority))
                                              : row.number(Field::weight),
                     row, row.has(Field::priority) ? Field::priority : Field::weight, name);
        if (!is_blank_value(row.text(Field::lot_size)))
            lot_size.state(row.whole(Field::lot_size, 1), row, Field::lot_size, name);
        // Each step may have dates of its own.
        for (const Field field : {Field::release, Field::due}) {
            Stated<SheetInstant>& held = field == Field::due ? due : release;
            if (held.value && held.row.source == row.source && held.row.text(field) == row.text(field))
                continue;
            const std::optional<SheetInstant> given = row.instant(field);
            if (given && held.value && given != held.value) {
                const bool is_settled = held.row.table().kind() == SheetKind::orders;
                book.warn(field_name(field), row,
                          fmt::format("'{}' has another {} date on {}. The {} counts", shortened(name),
                                      field_name(field), held.row.place_seen_from(row),
                                      is_settled            ? "order's own"
                                      : field == Field::due ? "latest"
                                                            : "earliest"));
                if (is_settled || (given > held.value) != (field == Field::due)) continue;
            }
            if (given) held = {given, row};
        }
    }
};

class OrderReader {
public:
    OrderReader(Book& book, Shop& shop, RouteBuilder& routes) : book_(book), shop_(shop), routes_(routes) {}

    std::vector<BookRow> read(MachineReader& machines) {
        for (RowGroup& group : grouped_rows(book_)) split_by_part(std::move(group), book_, groups_);
        const bool has_orders = book_.has(SheetKind::orders);
        for (std::size_t index = 0; index < groups_.size(); ++index) {
            const RowGroup& group = groups_[index];
            (group.is_order ? by_order_ : by_part_)[joining_key(group.name)].push_back(index);
            if (!group.is_order && !group.routing.empty())
                by_routing_[joining_key(group.routing)].push_back(index);
        }
        for (const BookRow& row : book_.rows(SheetKind::routings))
            routings_of_part_[joining_key(row.text(Field::part))].insert(
                joining_key(row.text(Field::routing)));
        // Machines are declared in the order of the rows.
        for (const BookRow& row : book_.rows(SheetKind::operations)) {
            if ((!has_orders || row.has(Field::job)) && is_step_row(row))
                static_cast<void>(machines.ways_in(row));
        }
        read_listed_orders();
        for (const RowGroup& group : groups_) {
            if (group.is_used) continue;
            const BookRow& first = group.rows.front();
            if (std::ranges::none_of(group.rows, is_step_row)) {
                book_.warn("bare", first,
                           fmt::format("'{}' has no operations, so the row is taken for a remark",
                                       shortened(group.name)));
            } else if (has_orders && !group.is_order) {
                book_.note("unordered", first,
                           fmt::format("no order takes the routing of '{}'", shortened(group.name)));
            } else {
                if (has_orders)
                    book_.warn("unlisted order", first,
                               fmt::format("'{}' is not in the table of orders, and is made all the same",
                                           shortened(group.name)));
                const bool is_variant = !group.is_order && by_part_[joining_key(group.name)].size() > 1;
                add_job(is_variant ? group.name + "/" + group.routing : group.name, group, nullptr);
            }
        }
        return std::move(rows_);
    }

private:
    using GroupIndex = std::unordered_map<std::string, std::vector<std::size_t>>;

    void read_listed_orders() {
        const std::vector<BookRow> orders = book_.rows(SheetKind::orders);
        std::unordered_map<std::string, std::size_t> uses, seen;
        const auto own_name = [](const BookRow& row) {
            return row.text(row.has(Field::job) ? Field::job : Field::part);
        };
        for (const BookRow& row : orders) ++uses[name_key(own_name(row))];
        std::unordered_map<std::string, BookRow> first_rows;
        for (const BookRow& row : orders) {
            std::string name(own_name(row));
            if (row.table().filled_cells(row.index) == 1 && !by_order_.contains(joining_key(name)) &&
                !by_part_.contains(joining_key(name))) {
                book_.warn("remark", row, "the row has one cell, and is taken for a remark");
                continue;
            }
            if (name.empty())
                row.fail(row.has(Field::job) ? Field::job : Field::part,
                         "; every row under the header must be an order");
            const StepStatus progress = progress_in(row, book_);
            if (uses[name_key(name)] > 1) {
                const std::size_t count = ++seen[name_key(name)];
                name += row.has(Field::job) ? "/" + std::string(row.text(Field::part))
                                            : fmt::format("/{}", count);
            }
            if (const auto [first, is_new] = first_rows.emplace(name_key(name), row); !is_new) {
                throw InputError(
                    row.located(fmt::format("the order '{}' is also on {}. Give each a name of its own",
                                            shortened(own_name(row)), first->second.place_seen_from(row))));
            }
            RowGroup* group = group_for(name, row);
            if (group != nullptr) group->is_used = true;
            if (progress == StepStatus::done || progress == StepStatus::cancelled) {
                book_.warn("closed", row,
                           fmt::format("'{}' is {}, and is left out", shortened(name),
                                       progress == StepStatus::done ? "done" : "cancelled"));
                continue;
            }
            if (group == nullptr) fail_without_route(name, row);
            if (progress == StepStatus::running && !group->is_order && !row.has(Field::next) &&
                !row.has(Field::last_done))
                book_.warn("begun", row,
                           fmt::format("'{}' is in progress, but no row says which steps are done, so all "
                                       "are planned. A column Next op would say",
                                       shortened(name)));
            add_job(name, *group, &row);
        }
    }

    RowGroup* group_for(const std::string& name, const BookRow& order) {
        const std::string part = joining_key(order.text(Field::part)),
                          routing = joining_key(order.text(Field::routing));
        std::vector<std::size_t> found;
        const auto look = [&](const GroupIndex& index, const std::string& key) {
            if (const auto entry = index.find(key); entry != index.end())
                found.insert(found.end(), entry->second.begin(), entry->second.end());
        };
        if (order.has(Field::job)) look(by_order_, joining_key(name));
        if (found.empty()) look(by_routing_, routing);
        if (found.size() > 1 && !part.empty())
            std::erase_if(found, [&](std::size_t index) { return joining_key(groups_[index].part) != part; });
        if (found.empty() && routings_of_part_.contains(part)) {
            for (const std::string& linked : routings_of_part_[part]) look(by_routing_, linked);
        }
        if (found.empty()) look(by_part_, part.empty() ? joining_key(name) : part);
        if (found.empty() && !part.empty()) {  // routings whose parts stand under "Job"
            look(by_order_, part);
            if (found.size() != 1 || groups_[found.front()].rows.front().has(Field::part)) return nullptr;
            groups_[found.front()].is_order = false;
        }
        if (found.size() > 1) {
            throw InputError(order.located(
                fmt::format("'{}' could take the routing on {} or that on {}. Say which in a column Routing",
                            shortened(name), groups_[found[0]].rows.front().place_seen_from(order),
                            groups_[found[1]].rows.front().place_seen_from(order))));
        }
        return found.empty() ? nullptr : &groups_[found.front()];
    }

    [[noreturn]] void fail_without_route(const std::string& name, const BookRow& order) const {
        const std::string_view part = order.text(Field::part);
        throw InputError(order.located(
            fmt::format("the order '{}' has no operations, and {}.{}", shortened(name),
                        part.empty() ? "names no part whose routing it could take"
                                     : "its part '" + shortened(part) + "' has no routing",
                        did_you_mean(part.empty() || by_part_.empty() ? std::string_view(name) : part,
                                     names_of(groups_)))));
    }

    void add_job(const std::string& name, const RowGroup& group, const BookRow* order) {
        const bool is_routing = order != nullptr && !group.is_order;
        OrderFigures figures;
        if (order != nullptr) figures.state(*order, name, book_);
        std::vector<BookRow> steps;
        for (const BookRow& row : group.rows) {
            if (!is_routing) figures.state(row, name, book_);
            if (is_step_row(row)) steps.push_back(row);
        }
        if (steps.empty())
            throw InputError(
                group.rows.front().located(fmt::format("'{}' has no operations", shortened(group.name))));
        ShopJob job{name};
        job.part = order != nullptr && order->has(Field::part) ? order->text(Field::part) : group.part;
        if (steps.front().has(Field::per_piece) || has_lot_durations(steps.front().table())) {
            const bool has_pieces = std::ranges::any_of(
                steps, [](const BookRow& row) { return !is_blank_value(row.text(Field::per_piece)); });
            if (has_pieces) job.pieces = figures.quantity.value.value_or(1);
            if (figures.quantity.value == 0) job.executions = 0;
            if (has_pieces && !figures.quantity.value)
                book_.warn("quantity", order != nullptr ? *order : steps.front(),
                           fmt::format("'{}' has no quantity, so it is one piece", shortened(name)));
        } else if (figures.quantity.value) {
            job.executions = figures.quantity.row.whole(Field::quantity, 0);
        }
        if (job.executions == 0)
            book_.warn("nothing", figures.quantity.row,
                       fmt::format("'{}' has a quantity of 0, so it is not made", shortened(name)));
        job.lot_size = figures.lot_size.value;
        job.weight = figures.weight.value.value_or(1);
        job.release = book_.time_of(figures.release.value, figures.release.row).value_or(0);
        job.due = book_.time_of(figures.due.value, figures.due.row);
        std::string family(order != nullptr ? order->text(Field::family) : "");
        if (family.empty() && book_.has(SheetKind::setups)) family = job.part.empty() ? group.name : job.part;
        if (!routes_.build(job, steps, order, is_routing, family)) return;
        if (job.part == job.name) job.part.clear();
        shop_.jobs.push_back(std::move(job));
        rows_.push_back(order != nullptr ? *order : group.rows.front());
    }

    Book& book_;
    Shop& shop_;
    RouteBuilder& routes_;
    std::vector<RowGroup> groups_;
    GroupIndex by_order_, by_part_, by_routing_;
    std::map<std::string, std::set<std::string>> routings_of_part_;
    std::vector<BookRow> rows_;
};

}  // namespace

std::vector<BookRow> read_orders(Book& book, Shop& shop, MachineReader& machines, RouteBuilder& routes) {
    return OrderReader(book, shop, routes).read(machines);
}

}  // namespace tokenrace::core
