#include "io/sheets/machines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/limits.hpp"
#include "io/sheets/status.hpp"
#include "io/sheets/words.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

std::vector<std::size_t> naming_columns(const SheetTable& table) {
    std::vector<std::size_t> columns;
    for (const Field field : {Field::machine, Field::group}) {
        if (table.has(field)) columns.push_back(table.column(field));
        columns.insert(columns.end(), table.rivals(field).begin(), table.rivals(field).end());
    }
    return columns;
}

/// Of the columns that tell the machines apart, the one whose names the operations use.
void choose_name_column(SheetTable& table, const std::set<std::string>& used) {
    std::size_t best = table.column(Field::machine), most_used = 0;
    for (const std::size_t column : naming_columns(table)) {
        std::set<std::string> names;
        for (const std::size_t row : table.rows())
            names.insert(name_key(table.sheet().cell(row, column).text));
        const auto count = static_cast<std::size_t>(
            std::ranges::count_if(names, [&](const auto& name) { return used.contains(name); }));
        if (names.size() < table.rows().size() || names.contains("") || count <= most_used) continue;
        best = column;
        most_used = count;
    }
    if (!table.is_named(Field::machine)) table.prefer(Field::machine, best);
}

std::optional<Tokens> whole_if_given(const BookRow& row, Field field) {
    return is_blank_value(row.text(field)) ? std::nullopt : std::optional(row.whole(field, 0));
}

}  // namespace

void FailureFigures::state(const BookRow& row, std::string_view owner) {
    if (!is_listed("inf never ∞", lower_case(row.text(Field::mtbf))))
        mtbf.state(row.timing(Field::mtbf), row, Field::mtbf, owner);
    mttr.state(row.timing(Field::mttr), row, Field::mttr, owner);
}

Reliability FailureFigures::reliability(const std::string& owner, bool is_completed) const {
    const auto law = [&](const Stated<Timing>& stated, std::string_view name,
                         std::string_view advice) -> std::optional<Timing> {
        if (!stated.value || stated.value->law != Law::constant ||
            stated.row.text(name == "MTBF" ? Field::mtbf : Field::mttr).ends_with(')'))
            return stated.value;
        const double mean = stated.value->parameters[0];
        if (std::isfinite(1 / mean)) return exponential_time(mean);
        if (is_completed) return std::nullopt;
        throw InputError(stated.row.located(fmt::format("{} has an {} of {}{}", owner, name, mean, advice)));
    };
    const Reliability laws{law(mtbf, "MTBF", ". Leave it empty for one that never fails"),
                           law(mttr, "MTTR", "; it must be more than 0")};
    if (laws.uptime && !laws.repair && !is_completed)
        throw InputError(mtbf.row.located(owner + " has an MTBF and no MTTR"));
    return laws;
}

MachineReader::MachineReader(Book& book, Shop& shop) : book_(book), shop_(shop), shifts_(book) {
    std::set<std::string_view> cells;
    for (const BookRow& row : book.rows(SheetKind::operations)) {
        for (const Field field : {Field::machine, Field::group, Field::with})
            cells.insert(row.table().sheet().cell(row.index, row.table().column(field)).text);
    }
    for (const std::string_view cell : cells) {
        for (const std::string_view way : split_at(cell, '|')) {
            for (const std::string_view name : split_at(way, '+')) named_alone_.insert(name_key(name));
        }
    }
    read_machines(book.rows(SheetKind::machines));
    listed_ = shop_.resources.size();
}

void MachineReader::read_machines(const std::vector<BookRow>& rows) {
    std::map<std::string, std::size_t> defining_column;  // of each group
    const BookTable* source = nullptr;
    for (const BookRow& row : rows) {
        if (std::exchange(source, row.source) != row.source)
            choose_name_column(row.source->table, named_alone_);
        const std::string_view name = row.text(Field::machine);
        const bool is_known = by_name_.contains(name_key(name));
        if (row.table().filled_cells(row.index) == 1 && row.table().headings().size() > 1 &&
            !named_alone_.contains(name_key(name))) {
            book_.warn("remark", row, "the row has one cell, and is taken for a remark");
            continue;
        }
        if (name.empty()) row.fail(Field::machine, "; every row under the header must be a machine");
        const ShopIndex machine = declare(name, row);
        if (is_known && rows_[machine].source == row.source) {
            book_.warn(
                "twice", row,
                fmt::format("'{}' is also on {}, and is read as one machine. For two, give a count of 2",
                            shortened(name), rows_[machine].place_seen_from(row)));
        }
        state(machine, row);
        for (const std::size_t column : naming_columns(row.table())) {
            std::string groups = name_key(row.table().sheet().cell(row.index, column).text);
            std::vector<std::string> keys{groups};
            std::ranges::replace_if(
                groups, [](char c) { return c == ',' || c == ';'; }, '|');
            for (const std::string_view group : split_at(groups, '|')) keys.emplace_back(group);
            for (const std::string& key : keys) {
                if (key.empty() || column == row.table().column(Field::machine) ||
                    defining_column.emplace(key, column).first->second != column)
                    continue;
                std::vector<ShopIndex>& members = by_group_[key];
                if (members.empty() || members.back() != machine) members.push_back(machine);
            }
        }
    }
}

void MachineReader::state(ShopIndex machine, const BookRow& row) {
    Figures& figures = figures_[machine];
    const std::string& name = shop_.resources[machine].name;
    figures.failures.state(row, name);
    figures.count.state(whole_if_given(row, Field::count), row, Field::count, name);
    if (!is_listed("inf unlimited ∞", lower_case(row.text(Field::buffer))))
        figures.buffer.state(whole_if_given(row, Field::buffer), row, Field::buffer, name);
    const Field hours = row.has(Field::shifts) ? Field::shifts
                        : row.has(Field::from) ? Field::from
                                               : Field::hours;
    figures.shift.state(shifts_.shift_in(row), row, hours, name);
    if (row.table().kind() != SheetKind::machines) return;
    figures.setup.state(row.timing(Field::setup), row, Field::setup, name);
    if (!is_blank_value(row.text(Field::crew)))
        figures.crew.state(std::string(row.text(Field::crew)), row, Field::crew, name);
    const MachineState now = machine_state_of(row.text(Field::status));
    const std::optional<double> back = book_.time_of(row.instant(Field::down_until), row);
    if (back > 0) shop_.resources[machine].closed.push_back({0, back.value_or(0)});
    if (now == MachineState::down && !back) figures.down = row;
    if (now == MachineState::gone) figures.is_gone = true;
    if (now == MachineState::unknown) {
        book_.warn("state", row,
                   fmt::format("the status '{}' is not known, so '{}' is taken to be up",
                               shortened(row.text(Field::status)), shortened(name)));
    }
}

ShopIndex MachineReader::declare(std::string_view name, const BookRow& row) {
    const auto [entry, is_new] = by_name_.emplace(name_key(name), static_cast<ShopIndex>(rows_.size()));
    if (!is_new) return entry->second;
    if (rows_.size() == kMaxPlaces)
        throw InputError(row.located(fmt::format("the shop is past the limit of {} machines", kMaxPlaces)));
    shop_.resources.emplace_back().name = name;
    figures_.emplace_back();
    rows_.push_back(row);
    return entry->second;
}

std::vector<ShopIndex> MachineReader::find(std::string_view name) const {
    const std::string key = name_key(name);
    if (const auto machine = by_name_.find(key); machine != by_name_.end()) return {machine->second};
    const auto group = by_group_.find(key);
    return group == by_group_.end() ? std::vector<ShopIndex>() : group->second;
}

std::vector<ShopIndex> MachineReader::meant_by(const BookRow& row) {
    std::string text(row.text(Field::machine));
    std::vector<ShopIndex> machines = find(text);
    if (!machines.empty()) return machines;
    if (text.empty() || is_listed("all * any", lower_case(text))) {
        machines.resize(rows_.size());
        std::iota(machines.begin(), machines.end(), 0);
        return machines;
    }
    std::ranges::replace_if(
        text, [](char c) { return c == ',' || c == ';' || c == '+'; }, '|');
    for (const std::string_view name : split_at(text, '|')) {
        const std::vector<ShopIndex> found = find(name);
        machines.insert(machines.end(), found.begin(), found.end());
        if (found.empty())
            book_.warn("stranger", row,
                       fmt::format("ignoring '{}', which is not one of the machines", shortened(name)));
    }
    return machines;
}

void MachineReader::add_shifts() {
    std::map<ShopIndex, Stated<ShopShift>> own;
    for (const auto& [row, shift] : shifts_.of_machines()) {
        for (const ShopIndex machine : meant_by(row)) {
            auto& [hours, first] =
                own.try_emplace(machine, Stated<ShopShift>{ShopShift{shop_.resources[machine].name}, row})
                    .first->second;
            if (hours) hours->spans.insert(hours->spans.end(), shift.spans.begin(), shift.spans.end());
        }
    }
    for (const auto& [machine, shift] : own) figures_[machine].shift = shift;
    const bool has_any =
        std::ranges::any_of(figures_, [](const Figures& it) { return it.shift.value.has_value(); });
    if (!has_any && shifts_.common().value)
        book_.warn("common", shifts_.common().row,
                   "no machine names a shift, so every machine works all of these");
    std::map<std::string, ShopIndex> by_name;
    for (ShopIndex machine = 0; machine < figures_.size(); ++machine) {
        const auto& [shift, row] = has_any ? figures_[machine].shift : shifts_.common();
        if (!shift && has_any)
            book_.warn("clock", rows_[machine],
                       fmt::format("'{}' has no shifts, so it works round the clock",
                                   shortened(shop_.resources[machine].name)));
        if (!shift || shift->spans.empty()) continue;
        if (book_.unit() == 0)
            return book_.warn("shifts", row,
                              "shifts are left out, because the times have no unit. Put it in their header, "
                              "or give --unit");
        ShopShift named = *shift;
        while (by_name.contains(named.name) && shop_.shifts[by_name[named.name]].spans != named.spans)
            named.name += '\'';
        const auto [entry, is_new] = by_name.emplace(named.name, static_cast<ShopIndex>(shop_.shifts.size()));
        if (is_new) shop_.shifts.push_back(std::move(named));
        shop_.resources[machine].shift = entry->second;
    }
}

void MachineReader::add_closures() {
    std::size_t added = 0;
    for (const BookRow& row : book_.rows(SheetKind::closures)) {
        const std::optional<double> from = book_.time_of(row.instant(Field::from), row);
        if (!row.instant(Field::from)) row.fail(Field::from, "; a closure needs a beginning");
        if (!from) continue;
        // Without an end, it lasts for the rest of the day.
        const double day = 86'400 / std::max(book_.unit(), 1.0),
                     begins = row.instant(Field::from).value_or(SheetInstant{}).value;
        const double to = book_.time_of(row.instant(Field::to), row)
                              .value_or(*from + day * (1 - std::fmod(begins, 86'400) / 86'400));
        if (to <= *from) row.fail(Field::to, ", which is not after the beginning");
        for (const ShopIndex machine : meant_by(row)) {
            if (++added > kMaxSheetRows) row.fail(Field::from, ", which takes the closures past their limit");
            if (to > 0) shop_.resources[machine].closed.push_back({std::max(*from, 0.0), to});
        }
    }
}

void MachineReader::add_changeovers() {
    std::map<std::string, std::string> families;  // by key
    std::vector<std::set<std::string>> run_on(figures_.size());
    for (ShopOperation& operation : shop_.operations) {
        if (operation.family.empty() || operation.needs.empty()) continue;
        operation.family = families.emplace(name_key(operation.family), operation.family).first->second;
        run_on[operation.needs.front().resource].insert(operation.family);
    }
    std::map<std::tuple<ShopIndex, std::string, std::string>, Stated<Timing>> times;
    const std::vector<BookRow> rows = book_.rows(SheetKind::setups);
    for (const BookRow& row : rows) {
        const auto from = families.find(name_key(row.text(Field::from))),
                   to = families.find(name_key(row.text(Field::to)));
        const std::optional<Timing> time = row.timing(Field::setup);
        if (!time) row.fail(Field::setup, "; every changeover needs a time");
        if (from == families.end() || to == families.end()) {
            book_.note("family", row,
                       fmt::format("no open operation is of the family '{}', so the row is not used",
                                   shortened(row.text(from == families.end() ? Field::from : Field::to))));
            continue;
        }
        for (const ShopIndex machine : meant_by(row)) {
            if (!run_on[machine].contains(from->second) || !run_on[machine].contains(to->second) ||
                (from == to && mean_of(*time) == 0))
                continue;
            times[{machine, from->second, to->second}].state(time, row, Field::setup,
                                                             from->second + " to " + to->second);
        }
    }
    for (const auto& [key, time] : times)
        shop_.resources[std::get<0>(key)].changeovers.push_back(
            {std::get<1>(key), std::get<2>(key), time.value.value_or(Timing{})});
    if (times.empty() && !rows.empty())
        book_.warn("setups", rows.front(),
                   "no machine changes between two of these families, so the table has no effect");
}

void MachineReader::finish(const Parameters& overrides) {
    for (ShopIndex machine = 0; machine < figures_.size(); ++machine) {
        const auto [name, row] = figures_[machine].crew;
        if (!name) continue;
        if (!by_name_.contains(name_key(*name)))
            book_.warn(
                "crew", row,
                fmt::format("the crew '{}' has no row, so it is taken to be one person", shortened(*name)));
        const ShopIndex crew = declare(*name, row);
        shop_.resources[machine].crew = crew;
    }
    for (ShopIndex machine = 0; machine < figures_.size(); ++machine) {
        const Figures& figures = figures_[machine];
        ShopResource& resource = shop_.resources[machine];
        const std::string owner = fmt::format("machine '{}'", shortened(resource.name));
        const bool is_set = std::ranges::any_of(overrides, [&](const auto& entry) {
            return entry.first.starts_with(resource.name + ".mt") ||
                   (entry.first.find('*') < entry.first.find(".mt"));
        });
        resource.count = figures.is_gone ? 0 : figures.count.value.value_or(1);
        resource.buffer = figures.buffer.value;
        resource.reliability = figures.failures.reliability(owner, is_set);
        if (figures.down) resource.down = std::min<Tokens>(resource.count, 1);
        if (figures.down && !resource.reliability.repair && !is_set)
            figures.down->fail(Field::status,
                               ", but nothing says for how long. Add a column MTTR, or Down until");
        if (figures.down && resource.count > 1)
            book_.warn(
                "units", *figures.down,
                fmt::format("one unit of {} is taken to be down. --set NAME.down=2 changes that", owner));
        if (resource.reliability.repair && !resource.reliability.uptime && !figures.down && !is_set)
            book_.warn("mttr", figures.failures.mttr.row,
                       owner + " has an MTTR and no MTBF, so it never fails");
    }
    add_shifts();
    add_closures();
    add_changeovers();
}

}  // namespace tokenrace::core
