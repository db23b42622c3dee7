#include "tests/reference/shop_plan_checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

#include "engine/net/law.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::test {
namespace {

using core::mean_of;
using core::PlannedOperation;

constexpr double kSlip = 1e-5;

struct BrokenRule : std::runtime_error {
    using std::runtime_error::runtime_error;
};

void demand(bool condition, const char* rule) {
    if (!condition) throw BrokenRule(rule);
}

class OpeningTimes {
public:
    OpeningTimes(const Shop& shop, std::vector<ShopIndex> resources)
        : shop_(shop), resources_(std::move(resources)) {
        if (!shop.start) return;
        // 1 January 1970 was a Thursday.
        zero_ = static_cast<double>((shop.start->time_since_epoch().count() + 3 * 86'400) % 604'800);
    }

    [[nodiscard]] bool is_open(double time) const {
        bool open = true;
        for (const ShopIndex index : resources_) {
            const ShopResource& resource = shop_.resources[index];
            const auto holds = [&](const auto& span) { return span.first <= time && time < span.second; };
            if (resource.shift != kNoShopIndex)
                open = open && std::ranges::any_of(shifts_near(resource, time, time), holds);
            for (const auto& [from, to] : resource.closed) open = open && !holds(std::pair(from, to));
        }
        return open;
    }

    [[nodiscard]] double open_time(double from, double to) const {
        std::set<double> cuts{from, to};
        for (const ShopIndex index : resources_) {
            for (const auto& [a, b] : shifts_near(shop_.resources[index], from, to))
                cuts.insert({std::clamp(a, from, to), std::clamp(b, from, to)});
            for (const auto& [a, b] : shop_.resources[index].closed)
                cuts.insert({std::clamp(a, from, to), std::clamp(b, from, to)});
        }
        double sum = 0;
        for (const double cut : cuts) {
            if (is_open((from + cut) / 2)) sum += cut - from;
            from = cut;
        }
        return sum;
    }

private:
    [[nodiscard]] std::vector<std::pair<double, double>> shifts_near(const ShopResource& resource,
                                                                     double from, double to) const {
        std::vector<std::pair<double, double>> spans;
        if (resource.shift == kNoShopIndex) return spans;
        const auto unit = static_cast<double>(shop_.unit.value_or(TimeUnit::second));
        for (auto week = static_cast<std::int64_t>(from * unit / 604'800) - 2;
             static_cast<double>(week - 1) * 604'800 <= to * unit; ++week) {
            const auto at = [&](std::chrono::seconds time) {
                return (static_cast<double>(week * 604'800 + time.count()) - zero_) / unit;
            };
            for (const auto& span : shop_.shifts[resource.shift].spans)
                spans.emplace_back(at(span.from), at(span.to));
        }
        return spans;
    }

    const Shop& shop_;
    std::vector<ShopIndex> resources_;
    double zero_ = 0;  // seconds from Monday 00:00 to time 0
};

class ShopPlanAudit {
public:
    ShopPlanAudit(const Shop& shop, std::span<const ShopIndex> resource_of, const core::ShopPlan& plan)
        : shop_(shop),
          resource_of_(resource_of),
          plan_(plan),
          rows_(plan.operations),
          before_(rows_.size()),
          onward_(rows_.size(), kNoRow),
          is_matched_(rows_.size()) {}

    void check(Objective objective) {
        check_executions();
        check_repairs();
        for (at_ = 0; at_ < rows_.size(); ++at_) check_operation(rows_[at_]);
        check_buffers();
        const std::vector<double> finishes = finishes_in(shop_, plan_);
        demand(plan_.makespan == std::max(std::ranges::max(finishes), 0.0), "the makespan is wrong");
        demand(std::abs(objective_of_finishes(shop_, objective, finishes) - plan_.value) <
                   kSlip * (1 + plan_.value),
               "the value is wrong");
    }

    [[nodiscard]] std::size_t row() const { return at_; }

private:
    using Rows = std::vector<std::size_t>;
    using Rest = std::function<bool(const Rows&)>;
    static constexpr std::size_t kNoRow = ~std::size_t{0};
    struct Unit {
        double free = 0;
        std::string family;
        std::size_t last = kNoRow;
    };

    /// Whether the execution's rows can be read as `route`, less `done` operations, and then as `rest`.
    bool match(const Route& route, Tokens& done, const Rows& before, const Rest& rest) {
        if (route.kind == Route::Kind::operation) return match_operation(route.operation, done, before, rest);
        if (route.kind != Route::Kind::choice) return match_parts(route, 0, done, before, {}, rest);
        if (done > 0) return match(route.parts[0], done, before, rest);
        return std::ranges::any_of(route.parts,
                                   [&](const Route& part) { return match(part, done, before, rest); });
    }

    bool match_operation(ShopIndex operation, Tokens& done, const Rows& before, const Rest& rest) {
        if (done > 0) return --done, rest({}) || (++done, false);
        for (const std::size_t index : execution_) {
            const auto is_over = [&](std::size_t other) {
                return other < index && rows_[other].end <= rows_[index].start;
            };
            if (is_matched_[index] || rows_[index].operation != operation ||
                !std::ranges::all_of(before, is_over))
                continue;
            // Where a route names an operation twice, the plan's own numbering says which is which.
            if (!matched_.empty() && rows_[index].way <= rows_[matched_.back()].way) continue;
            if (rows_[index].is_under_way && !before.empty()) continue;
            is_matched_[index] = true;
            before_[index] = before;
            matched_.push_back(index);
            if (rest({index})) return true;
            matched_.pop_back();
            is_matched_[index] = false;
        }
        return false;
    }

    bool match_parts(const Route& route, std::size_t part, Tokens& done, const Rows& before, const Rows& last,
                     const Rest& rest) {
        if (part == route.parts.size()) return rest(last);
        const bool is_sequence = route.kind == Route::Kind::sequence;
        return match(route.parts[part], done, is_sequence && part > 0 ? last : before, [&](Rows ends) {
            if (!is_sequence) ends.insert(ends.end(), last.begin(), last.end());
            return match_parts(route, part + 1, done, before, ends, rest);
        });
    }

    void check_execution(const ShopJob& job, std::uint32_t number) {
        at_ = execution_.empty() ? at_ : execution_[0];
        Tokens done = job.done;
        matched_.clear();
        demand(match(job.route, done, {}, [&](const Rows&) { return matched_.size() == execution_.size(); }),
               "an execution does not follow its route");
        const double release = job.release + (job.arrivals ? mean_of(*job.arrivals) * (number + 1) : 0);
        int under_way = 0;
        for (const std::size_t index : matched_) {
            for (const std::size_t earlier : before_[index]) {
                if (onward_[earlier] == kNoRow) onward_[earlier] = index;
            }
            demand(rows_[index].start >= (job.done > 0 || job.remaining ? 0 : std::max(release - kSlip, 0.0)),
                   "it starts before its release");
            under_way += rows_[index].is_under_way ? 1 : 0;
            demand(!rows_[index].is_under_way || job.running == kNoShopIndex ||
                       job.running == rows_[index].operation,
                   "another operation is running");
        }
        demand(under_way == (job.remaining && number == 0 ? 1 : 0), "the work under way is wrong");
    }

    void check_executions() {
        std::vector<std::map<std::uint32_t, Rows>> by_job(shop_.jobs.size());
        for (std::size_t index = 0; index < rows_.size(); ++index)
            by_job[rows_[index].job][rows_[index].execution].push_back(index);
        std::vector<Tokens> served(shop_.tasks.size());
        for (ShopIndex index = 0; index < shop_.jobs.size(); ++index) {
            const ShopJob& job = shop_.jobs[index];
            for (Tokens number = 0; number < job.executions; ++number) by_job[index][number];
            std::vector<std::pair<double, double>> spans;
            for (const auto& [number, rows] : by_job[index]) {
                execution_ = rows;
                check_execution(job, number);
                if (rows.empty()) continue;
                const ShopIndex task = rows_[rows[0]].task;
                demand((task == kNoShopIndex) == (static_cast<Tokens>(number) < job.executions),
                       "a job is done too often");
                demand(task == kNoShopIndex || std::ranges::count(shop_.tasks[task].jobs, index) > 0,
                       "the job cannot serve the task");
                if (task != kNoShopIndex) ++served[task];
                spans.emplace_back(rows_[rows[0]].start, 0);
                for (const std::size_t row : rows)
                    spans.back().second = std::max(spans.back().second, rows_[row].end);
            }
            if (job.lot_size) check_overlap(spans, 0, *job.lot_size, "a lot size is exceeded");
        }
        for (std::size_t task = 0; task < served.size(); ++task)
            demand(served[task] == shop_.tasks[task].count, "a task is not served in full");
    }

    /// When one of `spans` begins, at most `most` may be under way. The first `given` need not have fitted.
    static void check_overlap(const std::vector<std::pair<double, double>>& spans, std::size_t given,
                              Tokens most, const char* rule) {
        for (std::size_t index = given; index < spans.size(); ++index) {
            const auto is_there = [&](const auto& span) {
                return span.first <= spans[index].first && spans[index].first < span.second;
            };
            demand(!is_there(spans[index]) || std::ranges::count_if(spans, is_there) <= most, rule);
        }
    }

    Unit& unit(ShopIndex index) {
        return units_.try_emplace(index, Unit{0, shop_.resources[resource_of_[index]].family}).first->second;
    }

    void check_repairs() {
        std::map<ShopIndex, Tokens> counts;
        for (const core::PlannedRepair& repair : plan_.repairs) {
            const ShopResource& resource = shop_.resources[resource_of_[repair.unit]];
            ++counts[resource_of_[repair.unit]];
            demand((repair.crew == kNoShopIndex ? kNoShopIndex : resource_of_[repair.crew]) == resource.crew,
                   "a repair lacks its crew");
            const OpeningTimes hours(
                shop_, resource.crew == kNoShopIndex ? std::vector<ShopIndex>() : std::vector{resource.crew});
            demand(std::abs(hours.open_time(repair.start, repair.end) -
                            mean_of(resource.reliability.repair.value_or(Timing{}))) < kSlip,
                   "a repair has the wrong length");
            demand(!units_.contains(repair.unit), "a unit is repaired twice");
            unit(repair.unit).free = repair.end;
            if (repair.crew != kNoShopIndex)
                demand(std::exchange(unit(repair.crew).free, repair.end) <= repair.start,
                       "a crew makes two repairs at once");
        }
        for (ShopIndex index = 0; index < shop_.resources.size(); ++index)
            demand(counts[index] == std::min(shop_.resources[index].down, shop_.resources[index].count),
                   "a unit that is down is not repaired");
    }

    [[nodiscard]] double setup_due(const ShopOperation& operation, const std::string& from,
                                   const std::string& to) const {
        if (from == to) return 0;
        if (operation.needs.empty()) return mean_of(operation.setup);
        for (const ShopChangeover& changeover : shop_.resources[operation.needs[0].resource].changeovers) {
            if (changeover.from == from && changeover.to == to) return mean_of(changeover.time);
        }
        return mean_of(operation.setup);
    }

    /// The places in which the part of a row may wait for its next operation; negative for no limit.
    [[nodiscard]] Tokens places_before(std::size_t next) const {
        const std::vector<ResourceNeed>& needs = shop_.operations[rows_[next].operation].needs;
        if (shop_.has_buffers && before_[next].size() > 1) return -1;
        const Tokens usual = shop_.has_buffers ? -1 : 0;
        return needs.empty() ? usual : shop_.resources[needs[0].resource].buffer.value_or(usual);
    }

    void check_operation(const PlannedOperation& row) {
        const ShopOperation& operation = shop_.operations[row.operation];
        const ShopJob& job = shop_.jobs[row.job];
        demand(at_ == 0 || rows_[at_ - 1].start <= row.start, "the rows are out of order");
        std::vector<ShopIndex> wanted, got;
        for (const auto [resource, amount] : operation.needs) wanted.insert(wanted.end(), amount, resource);
        for (const ShopIndex index : row.units) got.push_back(resource_of_[index]);
        demand(wanted == got && std::set(row.units.begin(), row.units.end()).size() == got.size(),
               "it lacks a resource");

        const std::string family =
            operation.family.empty() ? fmt::format("\n{} {}", row.job, row.operation) : operation.family;
        const double setup =
            row.is_under_way
                ? 0
                : setup_due(operation, row.units.empty() ? "" : unit(row.units[0]).family, family);
        const double work =
            row.is_under_way
                ? job.remaining.value_or(0)
                : mean_of(operation.duration) + job.pieces * mean_of(operation.per_piece.value_or(Timing{}));
        const OpeningTimes hours(shop_, got);
        demand(hours.is_open(row.start + kSlip), "it starts outside working hours");
        demand(std::abs(row.setup - setup) < kSlip &&
                   std::abs(hours.open_time(row.start, row.work_start) - setup) < kSlip,
               "its set-up is wrong");
        demand(std::abs(hours.open_time(row.work_start, row.end) - work) < kSlip,
               "its work has the wrong length");
        demand(row.end == row.start || hours.is_open(row.end - kSlip), "it ends outside working hours");
        demand(row.leaves >= row.end && (onward_[at_] == kNoRow || row.leaves <= rows_[onward_[at_]].start),
               "the part is in two places");

        for (const ShopIndex index : row.units) {
            const auto [first, last] =
                std::equal_range(resource_of_.begin(), resource_of_.end(), resource_of_[index]);
            demand(static_cast<Tokens>(last - first) <= shop_.resources[resource_of_[index]].count,
                   "the unit does not exist");
            Unit& held = unit(index);
            demand(held.free <= row.start, "a unit is not free");
            demand(!row.is_under_way || held.last == kNoRow || rows_[held.last].is_under_way,
                   "work under way gives up its unit");
            const std::size_t next = held.last == kNoRow ? kNoRow : onward_[held.last];
            demand(next == kNoRow || next <= at_ || places_before(next) != 0, "parts swap machines");
            held = {row.leaves, family, at_};
        }
    }

    void check_buffers() {
        std::map<ShopIndex, std::vector<std::pair<double, double>>> stays;  // by resource
        std::map<ShopIndex, std::size_t> given;
        const auto resource_of_row = [&](std::size_t index) {
            const std::vector<ResourceNeed>& needs = shop_.operations[rows_[index].operation].needs;
            return needs.empty() ? kNoShopIndex : needs[0].resource;
        };
        for (std::size_t index = 0; index < rows_.size(); ++index) {
            if (shop_.jobs[rows_[index].job].done == 0 || !before_[index].empty() ||
                rows_[index].is_under_way)
                continue;
            // Those beyond the lot size cannot be in the shop yet.
            if (static_cast<Tokens>(rows_[index].execution) >=
                shop_.jobs[rows_[index].job].lot_size.value_or(core::kMaxTokens))
                continue;
            stays[resource_of_row(index)].emplace_back(0, rows_[index].start);
            ++given[resource_of_row(index)];
        }
        std::map<ShopIndex, Tokens> places;
        for (std::size_t index = 0; index < rows_.size(); ++index) {
            const std::size_t next = onward_[index];
            if (next == kNoRow || rows_[index].units.empty() || places_before(next) < 0) continue;
            stays[resource_of_row(next)].emplace_back(rows_[index].leaves, rows_[next].start);
            places[resource_of_row(next)] = places_before(next);
        }
        for (const auto& [resource, most] : places)
            check_overlap(stays[resource], given[resource], most, "a buffer overflows");
    }

    const Shop& shop_;
    std::span<const ShopIndex> resource_of_;
    const core::ShopPlan& plan_;
    const std::vector<PlannedOperation>& rows_;
    std::vector<Rows> before_;  // by row
    Rows onward_;               // by row: the first that its route lets follow it
    std::vector<bool> is_matched_;
    Rows execution_, matched_;
    std::map<ShopIndex, Unit> units_;
    std::size_t at_ = 0;
};

}  // namespace

std::vector<double> finishes_in(const Shop& shop, const core::ShopPlan& plan) {
    std::vector<double> finishes(shop.jobs.size(), -1);
    for (const PlannedOperation& row : plan.operations)
        finishes[row.job] = std::max(finishes[row.job], row.end);
    return finishes;
}

double objective_of_finishes(const Shop& shop, Objective objective, std::span<const double> finishes) {
    const auto made = std::ranges::count_if(finishes, [](double finish) { return finish >= 0; });
    double total = 0;
    for (std::size_t index = 0; index < finishes.size(); ++index) {
        if (finishes[index] < 0) continue;
        const ShopJob& job = shop.jobs[index];
        const double finish = finishes[index], past = finish - job.due.value_or(HUGE_VAL);
        if (objective == Objective::makespan) total = std::max(total, finish);
        if (objective == Objective::tardiness && past > 0) total += job.weight * past;
        if (objective == Objective::late && past > kSlip) total += job.weight;
        if (objective == Objective::flow)
            total += std::max(finish - job.release, 0.0) / static_cast<double>(made);
    }
    return total;
}

std::string shop_plan_fault(const Shop& shop, std::span<const ShopIndex> resource_of, Objective objective,
                            const core::ShopPlan& plan) {
    ShopPlanAudit audit(shop, resource_of, plan);
    try {
        audit.check(objective);
    } catch (const BrokenRule& fault) {
        return fmt::format("{} (near row {})", fault.what(), audit.row());
    }
    return "";
}

}  // namespace tokenrace::test
