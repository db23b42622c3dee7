#include "io/sheets/routes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "engine/shop/description.hpp"
#include "engine/support/interrupt.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostInStep = 2000;

/// 10 for "10", "0010" and "OP10".
std::optional<double> number_at_end(std::string_view text) {
    if (const std::optional<double> number = parse_number(text)) return number;
    const std::size_t first = text.find_first_of("0123456789");
    return first == std::string_view::npos || first != text.find_last_not_of("0123456789") + 1
               ? std::nullopt
               : parse_number(text.substr(first));
}

struct RowInRoute {
    BookRow row;
    StepStatus progress;
    std::optional<double> place;
    std::string key;  ///< Rows at one place with one key are alternatives.
};

template <class Read>
bool place_all(std::vector<RowInRoute>& rows, Field field, const Read& read) {
    if (!std::ranges::all_of(rows,
                             [&](const RowInRoute& it) { return read(it.row.text(field)).has_value(); }))
        return false;
    for (RowInRoute& it : rows) it.place = read(it.row.text(field));
    return true;
}

/// By the steps; without, by operations that are all numbers; and otherwise as they stand.
void put_in_order(std::vector<RowInRoute>& rows, Book& book) {
    const BookRow first = rows.front().row;
    const Field numbers = first.has(Field::number) ? Field::number : Field::operation;
    const Field names = first.has(Field::operation) ? Field::operation : Field::number;
    for (RowInRoute& it : rows) {
        it.key = name_key(it.row.text(names));
        if (!first.has(Field::step)) continue;
        it.place = number_at_end(it.row.text(Field::step));
        if (!it.place) it.place = it.row.number(Field::step);
        if (!it.place) it.row.fail(Field::step, "; every operation needs a number there");
    }
    // SAP's "Sequence" is 0 all along a route.
    const bool has_steps = first.has(Field::step) &&
                           std::ranges::any_of(rows, [](const RowInRoute& it) { return it.place != 0; });
    if (!has_steps && place_all(rows, numbers, parse_number)) {
        for (RowInRoute& it : rows) it.key.clear();
    } else if (!first.has(Field::step)) {
        std::vector<RowInRoute> guess = rows;
        if (first.has(Field::number) && std::ranges::any_of(rows, [](const RowInRoute& it) {
                return parse_number(it.row.text(Field::number)).has_value();
            }))
            book.warn("numbers", first,
                      "not every operation of this route has a number, so the rows give their order");
        if (place_all(guess, numbers, number_at_end) &&
            !std::ranges::is_sorted(guess, {}, &RowInRoute::place) &&
            lower_case(first.text(numbers)).starts_with("op")) {
            book.warn("order", first,
                      fmt::format("operations are done in the order of their rows, which is not that of "
                                  "their numbers. --column step=\"{}\" changes that",
                                  shortened(first.table().heading(numbers).text)));
        }
    }
    std::ranges::stable_sort(rows, {}, &RowInRoute::place);
}

Route without_groups_of_one(Route route) {
    for (Route& part : route.parts) part = without_groups_of_one(std::move(part));
    return route.parts.size() == 1 ? std::move(route.parts.front()) : std::move(route);
}

}  // namespace

bool is_step_row(const BookRow& row) {
    return std::ranges::any_of(std::array{Field::step, Field::number, Field::operation, Field::machine,
                                          Field::duration, Field::per_piece},
                               [&](Field field) { return !row.text(field).empty(); });
}

std::string step_key(const BookRow& row) {
    for (const Field field : {Field::step, Field::number, Field::operation}) {
        if (row.has(field)) return name_key(row.text(field));
    }
    return name_key(row.text(Field::machine));
}

StepStatus progress_in(const BookRow& row, Book& book) {
    const StepStatus progress = progress_of(row.text(Field::status));
    if (progress == StepStatus::unknown)
        book.warn("status", row,
                  fmt::format("the status '{}' is not known, and is read as open",
                              shortened(row.text(Field::status))));
    if (progress == StepStatus::held)
        book.warn("held", row,
                  fmt::format("the status '{}' is read as open. To hold work back, give it a release date",
                              shortened(row.text(Field::status))));
    const std::optional<bool> is_done = truth_of(row.text(Field::done));
    if (!is_done)
        book.warn("done", row,
                  fmt::format("'{}' is neither yes nor no, and is read as not done",
                              shortened(row.text(Field::done))));
    if (is_done == true) return StepStatus::done;
    return progress == StepStatus::unknown || progress == StepStatus::held ? StepStatus::open : progress;
}

ShopOperation RouteBuilder::operation_in(const BookRow& row, const ShopJob& job, StepStatus progress) {
    ShopOperation operation;
    for (const Field field :
         {Field::operation, Field::number, Field::step, Field::description, Field::machine}) {
        if (operation.name.empty()) operation.name = row.text(field);
    }
    if (operation.name.empty() || (row.has(Field::operation) && row.text(Field::operation).empty() &&
                                   row.text(Field::machine).empty() && row.text(Field::number).empty()))
        row.fail(row.has(Field::operation) ? Field::operation : Field::machine,
                 "; every row under the header must be an operation");
    if (row.text(Field::description) != operation.name) operation.description = row.text(Field::description);
    const std::optional<Timing> duration = row.timing(Field::duration), setup = row.timing(Field::setup);
    operation.per_piece = row.timing(Field::per_piece);
    if (!duration && !operation.per_piece && !setup && progress != StepStatus::done)
        row.fail(row.has(Field::per_piece) ? Field::per_piece : Field::duration,
                 "; every operation needs a duration");
    if (!duration && !operation.per_piece && progress != StepStatus::done)
        book_.warn("no run", row,
                   fmt::format("'{}' of '{}' has a set-up and no run time", shortened(operation.name),
                               shortened(job.name)));
    if (operation.per_piece) {
        const double pieces = std::max(row.table().heading(Field::per_piece).pieces, 1.0) *
                              row.number(Field::base_quantity).value_or(1);
        if (!(pieces > 1e-9)) row.fail(Field::base_quantity, "; it must be more than 0");
        if (pieces != 1) operation.per_piece = scaled(*operation.per_piece, 1 / pieces);
    }
    operation.duration = duration.value_or(Timing{});
    operation.setup = setup.value_or(Timing{});
    operation.cv = row.number(Field::cv).value_or(0);
    if (!is_blank_value(row.text(Field::family))) operation.family = row.text(Field::family);
    return operation;
}

void RouteBuilder::add_options(Branch& branch, const BookRow& row, const ShopJob& job, StepStatus progress) {
    const ShopOperation common = operation_in(row, job, progress);
    for (const std::vector<ResourceNeed>& needs : machines_.ways_in(row)) {
        for (const Option& earlier : branch.options) {
            if (rows_[earlier.operation] == row || shop_.operations[earlier.operation].needs != needs)
                continue;
            throw InputError(row.located(fmt::format(
                "the row repeats {}: operation '{}' of '{}', on the same machine. If they belong to two "
                "orders, add a column "
                "with the order; if they are two steps, number them apart",
                rows_[earlier.operation].place_seen_from(row), shortened(common.name), shortened(job.name))));
        }
        if (shop_.operations.size() == kMaxSheetRows)
            throw InputError(
                row.located(fmt::format("the shop is past the limit of {} operations", kMaxSheetRows)));
        branch.options.push_back({static_cast<ShopIndex>(shop_.operations.size()), progress});
        rows_.push_back(row);
        ShopOperation& operation = shop_.operations.emplace_back(common);
        operation.needs = needs;
        if (needs.empty()) {
            FailureFigures failures;
            failures.state(row, operation.name);
            operation.reliability =
                failures.reliability("operation '" + shortened(operation.name) + "'", false);
        } else if (is_blank_value(row.text(Field::setup))) {
            operation.setup = machines_.default_setup(needs.front().resource).value_or(Timing{});
        }
    }
}

std::optional<double> RouteBuilder::work_left(const Option& option, const ShopJob& job) const {
    const BookRow& row = rows_[option.operation];
    const ShopOperation& operation = shop_.operations[option.operation];
    if (option.left) return option.left;
    if (const std::optional<double> left = row.length(Field::remaining)) return left;
    const std::optional<double> made = row.number(Field::pieces_done);
    if (!made || *made == 0 || job.executions != 1 || (job.pieces == 1 && !operation.per_piece))
        return std::nullopt;
    return mean_work(operation, job) * std::max(0.0, 1 - *made / job.pieces);
}

void RouteBuilder::mark_progress(std::vector<Step>& steps, const BookRow& order, const ShopJob& job) const {
    const Field field = is_blank_value(order.text(Field::next)) ? Field::last_done : Field::next;
    const std::string_view wanted = order.text(field);
    auto open = steps.begin();
    for (const Field naming : {Field::number, Field::step, Field::operation, Field::machine}) {
        if (is_blank_value(wanted)) break;
        const auto is_wanted = [&](const Step& step) {
            return std::ranges::any_of(step, [&](const Branch& branch) {
                const std::string_view text = rows_[branch.options.front().operation].text(naming);
                return name_key(text) == name_key(wanted) ||
                       (parse_number(text) && parse_number(text) == parse_number(wanted));
            });
        };
        const auto count = std::ranges::count_if(steps, is_wanted);
        if (count > 1)
            order.fail(field, ", which is more than one step of its route. Give the step's number");
        if (count == 0 && naming == Field::machine && (field == Field::next || parse_number(wanted) != 0))
            order.fail(field, ", which is not a step of its route");
        if (count == 0) continue;
        open = std::ranges::find_if(steps, is_wanted) + (field == Field::last_done ? 1 : 0);
        break;
    }
    for (Step& step : std::span(steps.begin(), open)) {
        for (Branch& branch : step) branch.options.front().progress = StepStatus::done;
    }
    if (open == steps.end()) return;
    Option& option = open->front().options.front();
    std::optional<double> left = order.length(Field::remaining);
    if (const double made = order.number(Field::pieces_done).value_or(0); !left && made > 0) {
        if (job.executions != 1)
            order.fail(
                Field::pieces_done,
                ", but the pieces move on alone, so nothing says where each is. Give --column pieces_done=");
        if (!order.table().is_named(Field::pieces_done) &&
            !has_listed_word("op operation step", order.table().heading(Field::pieces_done).text))
            book_.warn(
                "made", order,
                "the pieces done are read as those of the first open step. If they are finished goods, "
                "give --column pieces_done=");
        left = mean_work(shop_.operations[option.operation], job) * std::max(0.0, 1 - made / job.pieces);
    }
    if (!left) return;
    if (open->front().options.size() > 1)
        book_.warn("which", order,
                   "the step under way has several machines, and is taken to be on the first");
    option.progress = *left > 0 ? StepStatus::running : StepStatus::done;
    option.left = left;
}

std::vector<Route> RouteBuilder::take_done(std::vector<Step>& steps, const ShopJob& job) {
    std::vector<Route> done;
    bool has_open = false;
    for (Step& step : steps) {
        std::erase_if(step, [&](const Branch& branch) {
            const auto finished = std::ranges::find_if(branch.options, [&](const Option& option) {
                return option.progress == StepStatus::done ||
                       (option.progress == StepStatus::unstated && work_left(option, job) == 0);
            });
            if (finished == branch.options.end()) return false;
            if (has_open) {
                book_.warn(
                    "gap", rows_[finished->operation],
                    fmt::format(
                        "a step of '{}' is done while an earlier one is open. Only the open ones are planned",
                        shortened(job.name)));
            }
            done.push_back({Route::Kind::operation, finished->operation});
            return true;
        });
        has_open = has_open || !step.empty();
    }
    std::erase_if(steps, [](const Step& step) { return step.empty(); });
    return done;
}

void RouteBuilder::find_work_under_way(std::vector<Step>& steps, ShopJob& job) {
    const auto is_running = [](const Step& step) {
        return step.front().options.front().progress == StepStatus::running;
    };
    const bool is_status_of_order = steps.size() > 1 && std::ranges::all_of(steps, is_running);
    if (is_status_of_order) {
        book_.warn("running", rows_[steps.front().front().options.front().operation],
                   fmt::format("every open step of '{}' is in progress, so none is taken to have begun",
                               shortened(job.name)));
    }
    for (Step& step : steps) {
        for (Branch& branch : step) {
            for (const Option& option : branch.options) {
                ShopOperation& operation = shop_.operations[option.operation];
                const BookRow& row = rows_[option.operation];
                const std::optional<double> left = work_left(option, job);
                const double work = mean_work(operation, job);
                const bool is_partial = left && *left < work * (1 - 1e-9);
                const bool has_begun = (option.progress == StepStatus::running && !is_status_of_order) ||
                                       (is_partial && option.progress != StepStatus::open);
                const bool is_free = std::ranges::all_of(operation.needs, [&](const ResourceNeed& need) {
                    return units_at_work_[need.resource] + need.amount <= machines_.count(need.resource);
                });
                if (has_begun && &step == &steps.front() && !job.remaining && is_free) {
                    if (!left)
                        book_.warn("left", row,
                                   "the step is under way, and nothing says how much is left, so all its "
                                   "work is. A column Remaining or Qty done would say");
                    job.remaining = left.value_or(work);
                    if (branch.options.size() > 1) job.running = option.operation;
                    for (const ResourceNeed& need : operation.needs)
                        units_at_work_[need.resource] += need.amount;
                    std::swap(branch, step.front());
                    break;
                }
                if (has_begun && branch.options.size() == 1)
                    book_.warn("waits", row,
                               "the step is under way, but its machine or its order is at another. It is "
                               "read as waiting");
                if (!is_partial || job.executions != 1) continue;
                operation.duration = scaled(operation.duration, std::max(*left / work, 1e-12));
                if (operation.per_piece)
                    operation.per_piece = scaled(*operation.per_piece, std::max(*left / work, 1e-12));
            }
        }
    }
}

Route RouteBuilder::route_of(const Step& step) {
    Route parallel{Route::Kind::parallel};
    for (const Branch& branch : step) {
        Route& choice = parallel.parts.emplace_back(Route{Route::Kind::choice});
        for (const Option& option : branch.options) {
            choice.parts.push_back({Route::Kind::operation, option.operation});
            // Alternatives share the name in their rows, so each gets its machine added.
            ShopOperation& operation = shop_.operations[option.operation];
            if (branch.options.size() > 1 && !operation.needs.empty())
                operation.name = shortened(operation.name) + "@" +
                                 shortened(shop_.resources[operation.needs.front().resource].name);
        }
    }
    return parallel;
}

bool RouteBuilder::build(ShopJob& job, const std::vector<BookRow>& rows, const BookRow* order,
                         bool is_routing, const std::string& family) {
    throw_if_interrupted();
    std::vector<RowInRoute> ordered;
    for (const BookRow& row : rows) {
        const StepStatus progress = is_routing ? StepStatus::open : progress_in(row, book_);
        if (progress == StepStatus::cancelled)
            book_.warn("cancelled step", row, "the step is cancelled, and is left out");
        if (progress != StepStatus::cancelled) ordered.push_back({row, progress});
    }
    if (ordered.empty()) return false;
    put_in_order(ordered, book_);
    const std::size_t first_operation = shop_.operations.size();
    std::vector<Step> steps;
    const RowInRoute* before = nullptr;
    for (const RowInRoute& it : ordered) {
        const bool is_same_step =
            before != nullptr && (it.place ? it.place == before->place
                                           : !it.key.empty() && it.key == before->key &&
                                                 name_key(it.row.text(Field::machine)) !=
                                                     name_key(before->row.text(Field::machine)));
        if (!is_same_step) steps.emplace_back();
        Step& step = steps.back();
        auto branch = std::ranges::find(step, it.key, &Branch::key);
        if (is_same_step) {
            const bool is_parallel = branch == step.end();
            const std::string text = fmt::format(
                "the row and {} are one step of '{}', so {}", before->row.place_seen_from(it.row),
                shortened(job.name), is_parallel ? "they run side by side" : "either machine can do it");
            if (!is_parallel && before->row.index + 1 >= it.row.index) {
                book_.note("alternatives", it.row, text);
            } else {
                book_.warn(is_parallel ? "parallel" : "alternatives", it.row, text);
            }
            if (step.size() > kMostInStep || (!is_parallel && branch->options.size() > kMostInStep))
                throw InputError(
                    it.row.located(fmt::format("the step is past the limit of {} rows", kMostInStep)));
        }
        if (branch == step.end()) branch = step.insert(branch, {it.key});
        add_options(*branch, it.row, job, it.progress);
        before = &it;
    }
    for (std::size_t index = first_operation; index < shop_.operations.size(); ++index) {
        if (shop_.operations[index].family.empty()) shop_.operations[index].family = family;
    }
    if (order != nullptr) mark_progress(steps, *order, job);
    Route route{Route::Kind::sequence, 0, take_done(steps, job)};
    job.done = static_cast<Tokens>(route.parts.size());
    find_work_under_way(steps, job);
    for (const Step& step : steps) route.parts.push_back(route_of(step));
    job.route = without_groups_of_one(std::move(route));
    return true;
}

}  // namespace tokenrace::core
