#include "io/formats/shop_csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/shop/layout.hpp"
#include "engine/support/limits.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/formats/shop_sheet.hpp"
#include "io/text/route.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// A figure of a machine or a job, which any of its rows may give.
struct Stated {
    std::optional<double> value;
    std::size_t line = 0;
};

struct FailureTimes {
    Stated mtbf, mttr;
};

struct SheetMachine {
    FailureTimes times;
    Stated count;
};

/// One way to do an operation: a row, or one of the machines that its cell offers.
struct SheetOption {
    const SheetRow* row;
    std::string name;
    ShopIndex operation;
    std::optional<double> step;
};

struct SheetJob {
    std::vector<SheetOption> options;
    Stated quantity, lot_size;
};

class ShopCsvReader {
public:
    ShopCsvReader(const Source& source, const Parameters& overrides)
        : source_(source), sheet_(source), overrides_(overrides) {}

    LoadedModel read() {
        for (const SheetRow& row : sheet_.rows()) read_row(row);
        if (jobs_.empty()) source_.fail(0, "the table has no operations");
        for (ShopIndex i = 0; i < machines_.size(); ++i) finish_machine(shop_.resources[i], machines_[i]);
        for (ShopIndex i = 0; i < jobs_.size(); ++i) finish_job(shop_.jobs[i], jobs_[i]);
        const double buffers = parameter("buffers", {1}).value.value_or(1);
        if (buffers != 0 && buffers != 1)
            source_.fail(0, fmt::format("'buffers' is {}; it must be 1 (unlimited) or 0 (none)", buffers));
        shop_.has_buffers = buffers == 1;
        LoadedModel loaded = loaded_shop(source_, std::move(shop_), parameters_, overrides_);
        loaded.warnings = sheet_.warnings();
        warn_of_look_alikes(loaded.described_shop->resources, "machines", loaded.warnings);
        warn_of_look_alikes(loaded.described_shop->jobs, "jobs", loaded.warnings);
        warn_of_lists(loaded.described_shop->resources, loaded.warnings);
        return loaded;
    }

private:
    /// Names that differ only in case are one.
    template <class Item, class Extra>
    static ShopIndex index_of(std::string_view name, ShopNames& names, std::vector<Item>& items,
                              std::vector<Extra>& extras) {
        const auto [entry, is_new] = names.emplace(lower_case(name), static_cast<ShopIndex>(items.size()));
        if (is_new) {
            items.emplace_back().name = name;
            extras.emplace_back();
        }
        return entry->second;
    }

    /// "Saw 1", "saw-1" and "saw1." were probably meant to be one.
    template <class Item>
    void warn_of_look_alikes(const std::vector<Item>& items, std::string_view kind,
                             std::vector<std::string>& warnings) const {
        std::map<std::string, std::string_view> seen;
        for (const Item& item : items) {
            const auto [first, is_new] = seen.emplace(outline_of(item.name), item.name);
            if (is_new) continue;
            warnings.push_back(fmt::format("{}: '{}' and '{}' are read as two {}", source_.name,
                                           shortened(first->second), shortened(item.name), kind));
            return;
        }
    }

    /// "lathe 1 or lathe 2" is one more machine, which was hardly meant if "lathe 1" is one too.
    void warn_of_lists(const std::vector<ShopResource>& machines, std::vector<std::string>& warnings) const {
        for (const ShopResource& machine : machines) {
            const std::string name = lower_case(machine.name);
            for (const std::string_view sign : {",", ";", "/", "&", " or ", " and "}) {
                const std::size_t first = name.find(sign);
                if (first == std::string::npos) continue;
                const bool is_list =
                    sign == " or " || machine_names_.contains(trimmed(name.substr(0, first))) ||
                    machine_names_.contains(trimmed(name.substr(name.rfind(sign) + sign.size())));
                if (!is_list) continue;
                warnings.push_back(
                    fmt::format("{}: '{}' is read as a machine of its own. Write a | b for either of two, "
                                "and a + b for both",
                                source_.name, shortened(machine.name)));
                return;
            }
        }
    }

    void state(Stated& stated, const SheetRow& row, ShopColumn column, const std::string& owner) const {
        const std::optional<double> value = sheet_.number(row, column);
        if (!value) return;
        if (stated.value && stated.value != value) {
            sheet_.fail(row, column,
                        fmt::format(", but line {} gives '{}' another value", stated.line, shortened(owner)));
        }
        if (!stated.value) stated = {value, row.line};
    }

    void state(FailureTimes& times, const SheetRow& row, const std::string& owner) const {
        state(times.mtbf, row, ShopColumn::mtbf, owner);
        state(times.mttr, row, ShopColumn::mttr, owner);
    }

    /// "mill + operator". A row's figures are those of the first.
    std::vector<ResourceNeed> needs(const SheetRow& row, std::string_view sum) {
        std::vector<ResourceNeed> terms;
        if (sum.empty() || sum == "-") return terms;
        for (const std::string_view name : split_at(sum, '+')) {
            if (name.empty()) sheet_.fail(row, ShopColumn::machine, ", which lacks a name beside a +");
            if (machines_.size() > kMaxPlaces)
                source_.fail(row.line, fmt::format("the shop is past the limit of {} machines", kMaxPlaces));
            terms.push_back({index_of(name, machine_names_, shop_.resources, machines_), 1});
        }
        const ShopIndex first = terms.front().resource;
        state(machines_[first].times, row, shop_.resources[first].name);
        state(machines_[first].count, row, ShopColumn::count, shop_.resources[first].name);
        return terms;
    }

    void read_row(const SheetRow& row) {
        const std::string_view job_name = sheet_.text(row, ShopColumn::job);
        if (lower_case(job_name) == "total" && sheet_.text(row, ShopColumn::operation).empty()) return;
        if (job_name.empty() && jobs_.empty()) sheet_.fail(row, ShopColumn::job, "");
        if (!job_name.empty()) job_ = index_of(job_name, job_names_, shop_.jobs, jobs_);
        const std::string name(sheet_.text(row, ShopColumn::operation));
        if (name.empty())
            sheet_.fail(row, ShopColumn::operation, "; every row under the header must be an operation");
        const std::optional<double> duration = sheet_.number(row, ShopColumn::duration);
        if (!duration) sheet_.fail(row, ShopColumn::duration, "; every operation needs a duration");
        const std::optional<double> step = sheet_.number(row, ShopColumn::step);
        if (!step && sheet_.has(ShopColumn::step))
            sheet_.fail(row, ShopColumn::step, "; every operation needs a number there");

        SheetJob& job = jobs_[job_];
        state(job.quantity, row, ShopColumn::quantity, shop_.jobs[job_].name);
        state(job.lot_size, row, ShopColumn::lot_size, shop_.jobs[job_].name);
        const std::vector<std::string_view> sums = split_at(sheet_.text(row, ShopColumn::machine), '|');
        for (const std::string_view sum : sums) {
            if (sum.empty() && sums.size() > 1)
                sheet_.fail(row, ShopColumn::machine, ", which lacks a name beside a |");
            if (shop_.operations.size() == kMaxTransitions)
                source_.fail(row.line,
                             fmt::format("the shop is past the limit of {} operations", kMaxTransitions));
            ShopOperation operation{sums.size() == 1 ? name : shortened(name), fixed_time(*duration),
                                    needs(row, sum)};
            if (operation.needs.empty()) {
                FailureTimes times;
                state(times, row, name);
                operation.reliability = reliability(times, "operation '" + shortened(name) + "'");
            }
            job.options.push_back(
                {&row, lower_case(operation.name), static_cast<ShopIndex>(shop_.operations.size()), step});
            shop_.operations.push_back(std::move(operation));
        }
    }

    /// `--set` may replace or supply any figure of a machine or a job.
    Stated parameter(const std::string& name, Stated stated) {
        if (const auto given = overrides_.find(name); given != overrides_.end()) stated = {given->second, 0};
        if (stated.value) parameters_[name] = *stated.value;
        return stated;
    }

    /// As a parameter, a time is in the unit of its column.
    Stated time_parameter(const std::string& name, const Stated& stated, ShopColumn column) {
        if (overrides_.contains(name))
            return {sheet_.in_duration_unit(column, parameters_[name] = overrides_.at(name)), 0};
        if (stated.value) parameters_[name] = *stated.value / sheet_.in_duration_unit(column, 1);
        return stated;
    }

    [[nodiscard]] Tokens whole(const Stated& stated, Tokens least, const std::string& owner) const {
        try {
            return whole_tokens(stated.value.value_or(1), least);
        } catch (const InputError& error) {
            source_.fail(stated.line, fmt::format("{} {}", owner, error.what()));
        }
    }

    [[nodiscard]] Reliability reliability(const FailureTimes& times, const std::string& owner) const {
        const auto& [mtbf, mttr] = times;
        if (!mtbf.value) {
            if (mttr.value) source_.fail(mttr.line, owner + " has an MTTR and no MTBF");
            return {};
        }
        if (*mtbf.value == HUGE_VAL) return {};
        if (!(*mtbf.value > 0 && std::isfinite(1 / *mtbf.value))) {
            source_.fail(mtbf.line,
                         fmt::format("{} has an MTBF of {}. Leave it empty for one that never fails", owner,
                                     *mtbf.value));
        }
        if (!mttr.value) source_.fail(mtbf.line, owner + " has an MTBF and no MTTR");
        if (!(1 / *mttr.value > 0 && std::isfinite(1 / *mttr.value))) {
            source_.fail(mttr.line, fmt::format("{} has an MTTR of {}; it must be finite and more than 0",
                                                owner, *mttr.value));
        }
        return {exponential_time(*mtbf.value), exponential_time(*mttr.value)};
    }

    void finish_machine(ShopResource& resource, const SheetMachine& machine) {
        const std::string owner = fmt::format("machine '{}'", shortened(resource.name));
        const Stated count =
            parameter(resource.name + ".count", machine.count.value ? machine.count : Stated{1});
        resource.count = whole(count, 1, owner + " has the count");
        resource.reliability =
            reliability({time_parameter(resource.name + ".mtbf", machine.times.mtbf, ShopColumn::mtbf),
                         time_parameter(resource.name + ".mttr", machine.times.mttr, ShopColumn::mttr)},
                        owner);
    }

    [[nodiscard]] std::string_view machines_of(const SheetOption& option) const {
        return sheet_.text(*option.row, ShopColumn::machine);
    }

    /// Without steps, operations that are all numbers give the order, and otherwise the rows do.
    static void sort_options(std::vector<SheetOption>& options) {
        const auto is_numbered = [](const SheetOption& option) {
            return !option.step && parse_number(option.name);
        };
        if (std::ranges::all_of(options, is_numbered)) {
            for (SheetOption& option : options) option.step = parse_number(option.name);
        }
        std::ranges::stable_sort(options, {}, &SheetOption::step);
    }

    /// Options of one name in a row are a choice; those of one step with different names are parallel.
    [[nodiscard]] Route route_of(const std::vector<SheetOption>& options) const {
        Route route{Route::Kind::sequence};
        std::map<std::string_view, std::size_t> branches;  // of the current step
        const SheetOption* previous = nullptr;
        for (const SheetOption& option : options) {
            const bool same_step =
                previous != nullptr && (option.step ? option.step == previous->step
                                                    : option.name == previous->name &&
                                                          (option.row == previous->row ||
                                                           machines_of(option) != machines_of(*previous)));
            if (!same_step) {
                route.parts.push_back({Route::Kind::parallel});
                branches.clear();
            }
            std::vector<Route>& parallel = route.parts.back().parts;
            const auto [branch, is_new] = branches.emplace(option.name, parallel.size());
            if (is_new) parallel.push_back({Route::Kind::choice});
            parallel[branch->second].parts.push_back({Route::Kind::operation, option.operation});
            previous = &option;
        }
        return simplified(std::move(route));
    }

    /// Without groups of one.
    static Route simplified(Route route) {
        for (Route& part : route.parts) part = simplified(std::move(part));
        return route.parts.size() == 1 ? std::move(route.parts.front()) : std::move(route);
    }

    /// Alternatives share the name in their rows, so each gets its machine added.
    void name_alternatives(const Route& route) {
        for (const Route& part : route.parts) {
            name_alternatives(part);
            if (route.kind != Route::Kind::choice) continue;
            ShopOperation& operation = shop_.operations[part.operation];
            if (!operation.needs.empty())
                operation.name += "@" + shortened(shop_.resources[operation.needs.front().resource].name);
        }
    }

    void finish_job(ShopJob& job, SheetJob& rows) {
        const std::string owner = fmt::format("job '{}'", shortened(job.name));
        job.executions =
            whole(parameter(job.name + ".quantity", rows.quantity.value ? rows.quantity : Stated{1}), 0,
                  owner + " has the quantity");
        if (const Stated lot = parameter(job.name + ".lot_size", rows.lot_size); lot.value) {
            job.lot_size = whole(lot, 1, owner + " has the lot size");
        }
        sort_options(rows.options);
        job.route = route_of(rows.options);
        name_alternatives(job.route);
        for (const SheetOption& option : rows.options) {
            std::vector<ResourceNeed>& terms = shop_.operations[option.operation].needs;
            terms = merged_needs(terms);
        }
    }

    const Source& source_;
    ShopSheet sheet_;
    const Parameters& overrides_;
    Parameters parameters_;
    Shop shop_;
    ShopNames machine_names_, job_names_;
    std::vector<SheetMachine> machines_;  // like `Shop::resources`
    std::vector<SheetJob> jobs_;          // like `Shop::jobs`
    ShopIndex job_ = 0;                   // of the last row that named one
};

}  // namespace

bool is_shop_csv(const Source& source) {
    return ShopSheet::has_header(source);
}

LoadedModel read_shop_csv(const Source& source, const Parameters& overrides) {
    return ShopCsvReader(source, overrides).read();
}

}  // namespace tokenrace::core
