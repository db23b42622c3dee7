#include "tests/reference/trace_checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

namespace tokenrace::test {
namespace {

constexpr double kSlack = 1e-4;

class TraceReplay {
public:
    TraceReplay(const Shop& shop, const ShopTrace& trace, double end)
        : shop_(shop), trace_(trace), end_(end) {
        cut_time();
        for (const Done& done : trace.operations) {
            for (const UnitId unit : done.units) held_[unit].push_back(&done);
        }
        for (const ShopTrace::Outage& outage : trace.outages) outages_[outage.unit].push_back(outage);
        for (const ShopTrace::Span& span : trace.spans) spans_[span.unit].push_back(span);
    }

    void check(bool never_idles) {
        for (const Done& done : trace_.operations) {
            check_units(done);
            check_lengths(done);
        }
        for (ShopIndex resource = 0; resource < shop_.resources.size(); ++resource) {
            for (Tokens number = 0; number < shop_.resources[resource].count; ++number) {
                check_spans({resource, number});
                check_failures({resource, number});
            }
            check_crew(resource);
        }
        check_jobs();
        check_waits(never_idles);
    }

private:
    using Done = ShopTrace::Operation;
    using Kind = ShopTrace::Span::Kind;
    using Times = std::vector<double>;
    struct Passes {
        Times begins, ends;  // ascending
    };

    static void require(bool holds, std::string_view what, const std::string& where) {
        if (!holds) throw std::runtime_error(fmt::format("{}: {}", where, what));
    }
    static bool near(double a, double b) { return std::abs(a - b) < kSlack; }
    static std::optional<double> fixed(const std::optional<Timing>& law) {
        if (!law || (law->law != Law::constant && law->law != Law::delay)) return std::nullopt;
        return law->parameters[0];
    }
    [[nodiscard]] std::string name(const Done& done) const {
        return fmt::format("{}.{} at {}", shop_.jobs[done.job].name, shop_.operations[done.operation].name,
                           done.start);
    }
    [[nodiscard]] std::string name(UnitId unit) const {
        return fmt::format("{}#{}", shop_.resources[unit.resource].name, unit.number + 1);
    }

    /// 1 January 1970 was a Thursday.
    [[nodiscard]] double seconds_from_a_monday(double time) const {
        return time * static_cast<double>(shop_.unit.value_or(TimeUnit::second)) +
               (shop_.start
                    ? static_cast<double>((shop_.start->time_since_epoch().count() + 3 * kDay) % kWeek)
                    : 0);
    }

    void cut_time() {
        std::set<double> cuts{0, end_};
        for (const Done& done : trace_.operations)
            cuts.insert({done.start, done.work_start, done.end, done.leave});
        for (const ShopTrace::Outage& outage : trace_.outages) cuts.insert({outage.from, outage.to});
        for (const ShopTrace::Span& span : trace_.spans) cuts.insert({span.from, span.to});
        for (const ShopJob& job : shop_.jobs) cuts.insert(job.release);
        for (const ShopResource& resource : shop_.resources) {
            for (const ShopClosure& closure : resource.closed) cuts.insert({closure.from, closure.to});
        }
        for (const ShopShift& shift : shop_.shifts) {
            for (std::int64_t week = -kWeek; static_cast<double>(week) < seconds_from_a_monday(end_);
                 week += kWeek) {
                for (const auto& [from, to] : shift.spans) {
                    for (const auto edge : {from, to})
                        cuts.insert((static_cast<double>(week + edge.count()) - seconds_from_a_monday(0)) /
                                    static_cast<double>(shop_.unit.value_or(TimeUnit::second)));
                }
            }
        }
        cuts_.assign(cuts.begin(), cuts.end());
    }

    /// The time from `from` to `to` in which `holds`.
    template <class Holds>
    [[nodiscard]] double time_when(double from, double to, const Holds& holds) const {
        double sum = 0;
        for (auto cut = std::ranges::lower_bound(cuts_, from); cut != cuts_.end() && *cut < to; ++cut) {
            if (holds((cut[0] + cut[1]) / 2)) sum += cut[1] - cut[0];
        }
        return sum;
    }

    [[nodiscard]] bool is_on(ShopIndex index, double time) const {
        const ShopResource& resource = shop_.resources[index];
        if (std::ranges::any_of(resource.closed, [&](ShopClosure closure) {
                return closure.from <= time && time < closure.to;
            }))
            return false;
        if (resource.shift == kNoShopIndex) return true;
        return std::ranges::any_of(shop_.shifts[resource.shift].spans, [&](const ShopShift::Span& span) {
            return std::fmod(seconds_from_a_monday(time) + kWeek - static_cast<double>(span.from.count()),
                             kWeek) < static_cast<double>((span.to - span.from).count());
        });
    }
    bool is_down(UnitId unit, double time) {
        return std::ranges::any_of(
            outages_[unit], [&](const auto& outage) { return outage.from <= time && time < outage.to; });
    }
    std::optional<Kind> kind_at(UnitId unit, double time) {
        const auto found = std::ranges::upper_bound(spans_[unit], time, {}, &ShopTrace::Span::to);
        return found != spans_[unit].end() && found->from <= time ? std::optional(found->kind) : std::nullopt;
    }
    const Done* holder(UnitId unit, double time) {
        const auto found = std::ranges::find_if(
            held_[unit], [&](const Done* done) { return done->start <= time && time < done->leave; });
        return found == held_[unit].end() ? nullptr : *found;
    }
    bool can_go_on(const Done& done, double time) {
        return std::ranges::all_of(
            done.units, [&](UnitId unit) { return is_on(unit.resource, time) && !is_down(unit, time); });
    }

    void check_units(const Done& done) {
        const ShopOperation& operation = shop_.operations[done.operation];
        require(done.is_finished || shop_.jobs[done.job].is_endless, "it never ends", name(done));
        require(done.start <= done.work_start && done.work_start <= done.end && done.end <= done.leave,
                "its times are out of order", name(done));
        std::map<ShopIndex, Tokens> missing;
        for (const auto [resource, amount] : operation.needs) missing[resource] = amount;
        for (const UnitId unit : std::set(done.units.begin(), done.units.end())) {
            require(unit.number < shop_.resources[unit.resource].count, "it has a unit that does not exist",
                    name(done));
            --missing[unit.resource];
            for (const Done* other : held_[unit])
                require(other == &done || other->leave <= done.start || done.leave <= other->start,
                        "its unit is taken", name(done));
        }
        require(std::ranges::all_of(missing, [](auto entry) { return entry.second == 0; }),
                "it has other units than it needs", name(done));
        require(done.units.empty() || done.units[0].resource == operation.needs[0].resource,
                "its first unit is not of its first resource", name(done));
        require(done.was_under_way || can_go_on(done, done.start),
                "it starts off shift, or on a unit that is down", name(done));
    }

    /// Nothing if it is random.
    std::optional<double> setup_due(const Done& done) {
        const ShopOperation& operation = shop_.operations[done.operation];
        if (done.was_under_way) return 0;
        if (done.units.empty()) return fixed(operation.setup);
        const ShopResource& resource = shop_.resources[done.units[0].resource];
        const std::vector<const Done*>& history = held_[done.units[0]];
        const auto self = std::ranges::find(history, &done);
        const Done* last = self == history.begin() ? nullptr : self[-1];
        const std::string& before =
            last == nullptr ? resource.family : shop_.operations[last->operation].family;
        if (operation.family.empty()
                ? last != nullptr && last->job == done.job && last->operation == done.operation
                : before == operation.family)
            return 0;
        for (const ShopChangeover& changeover : resource.changeovers) {
            if (changeover.from == before && changeover.to == operation.family) return fixed(changeover.time);
        }
        return fixed(operation.setup);
    }

    void check_lengths(const Done& done) {
        const ShopOperation& operation = shop_.operations[done.operation];
        const ShopJob& job = shop_.jobs[done.job];
        if (!done.is_finished) return;
        const auto runs = [&](double time) { return can_go_on(done, time); };
        // Its own interruptions are not in the trace, so with them a length is only known to be enough.
        const auto fits = [&](double had, double due) {
            return operation.reliability.uptime ? had > due - kSlack : near(had, due);
        };
        if (const auto setup = setup_due(done))
            require(fits(time_when(done.start, done.work_start, runs), *setup),
                    "its set-up has the wrong length", name(done));
        const bool resumes = operation.interrupted.value_or(shop_.interrupted.value_or(
                                 operation.per_piece ? InterruptedWork::resume : InterruptedWork::restart)) ==
                             InterruptedWork::resume;
        std::set<double> attempts{done.work_start};
        for (const UnitId unit : done.units) {
            for (const ShopTrace::Outage& outage : outages_[unit]) {
                if (!resumes && outage.from > done.work_start && outage.from < done.end)
                    attempts.insert(outage.from);
            }
        }
        const double last = time_when(*attempts.rbegin(), done.end, runs);
        if (!operation.reliability.uptime) {
            double before = done.work_start;
            for (const double attempt : attempts)
                require(time_when(std::exchange(before, attempt), attempt, runs) < last + kSlack,
                        "an attempt was longer than the last", name(done));
            for (const UnitId unit : done.units) {
                const auto total = [&](Kind kind) {
                    return time_when(done.start, done.end,
                                     [&](double time) { return kind_at(unit, time) == kind; });
                };
                require(near(total(Kind::work), last), "its spans of work are wrong", name(done));
                require(near(total(Kind::lost), time_when(done.work_start, done.end, runs) - last),
                        "its lost work is wrong", name(done));
            }
        }
        const auto each = operation.per_piece ? fixed(operation.per_piece) : 0.0;
        const auto once = fixed(operation.duration);
        if (done.was_under_way && done.restarts == 0) {
            require(fits(last, job.remaining.value_or(-1)), "it did not take what remained", name(done));
        } else if (each && once && operation.cv == 0) {
            require(fits(last, std::max(*once + *each * job.pieces,
                                        done.was_under_way ? job.remaining.value_or(0) : 0)),
                    "its work has the wrong length", name(done));
        }
    }

    void check_spans(UnitId unit) {
        const auto is_wrong = [&](double time) {
            const std::optional<Kind> kind = kind_at(unit, time);
            const Done* done = holder(unit, time);
            if (!is_on(unit.resource, time)) return kind != Kind::off_shift;
            if (is_down(unit, time)) return kind != Kind::down;
            if (kind == Kind::repairing) return done != nullptr && can_go_on(*done, time);
            if (done == nullptr || time > done->end)
                return done == nullptr ? kind.has_value() : kind != Kind::blocked;
            if (kind == Kind::stopped)
                return can_go_on(*done, time) && !shop_.operations[done->operation].reliability.uptime;
            return time < done->work_start ? kind != Kind::setup : kind != Kind::work && kind != Kind::lost;
        };
        require(time_when(0, end_, is_wrong) < kSlack, "a span is of the wrong kind", name(unit));
    }

    void check_failures(UnitId unit) {
        const ShopResource& resource = shop_.resources[unit.resource];
        const auto wears = [&](double time) {
            const std::optional<Kind> kind = kind_at(unit, time);
            return resource.fails == ShopResource::Fails::always
                       ? is_on(unit.resource, time)
                       : kind == Kind::work || kind == Kind::setup || kind == Kind::lost;
        };
        const auto uptime = fixed(resource.reliability.uptime);
        const auto repair = fixed(resource.reliability.repair);
        const bool begins_down = unit.number < resource.down;
        require(!begins_down || (!outages_[unit].empty() && outages_[unit][0].from == 0),
                "it is not down at first", name(unit));
        double up_since = 0;
        for (const ShopTrace::Outage& outage : outages_[unit]) {
            if (!begins_down || &outage != outages_[unit].data()) {
                require(resource.reliability.can_fail(), "it cannot fail", name(unit));
                require(!uptime || near(time_when(up_since, outage.from, wears), *uptime),
                        "an uptime has the wrong length", name(unit));
            }
            if (repair && resource.crew == kNoShopIndex && outage.to < end_)
                require(near(outage.to - outage.from, *repair), "a repair has the wrong length", name(unit));
            up_since = outage.to;
        }
        require(!uptime || time_when(up_since, end_, wears) < *uptime + kSlack, "it failed to fail",
                name(unit));
    }

    /// As many of its units repair as have something to repair, unless they are all taken.
    void check_crew(ShopIndex crew) {
        std::vector<UnitId> served;
        double least = 0, most = 0;
        for (const auto& [unit, outages] : outages_) {
            if (shop_.resources[unit.resource].crew != crew) continue;
            served.push_back(unit);
            const auto repair = fixed(shop_.resources[unit.resource].reliability.repair);
            for (const ShopTrace::Outage& outage : outages) {
                least += outage.to < end_ ? repair.value_or(0) : 0;
                most += repair.value_or(HUGE_VAL);
            }
        }
        const auto units_in = [&](std::optional<Kind> kind, double time) {
            std::ptrdiff_t count = 0;
            for (Tokens number = 0; number < shop_.resources[crew].count; ++number)
                count += kind_at({crew, number}, time) == kind ? 1 : 0;
            return count;
        };
        const auto is_wrong = [&](double time) {
            const auto broken =
                std::ranges::count_if(served, [&](UnitId unit) { return is_down(unit, time); });
            const auto repairing = units_in(Kind::repairing, time);
            return repairing > broken || (repairing < broken && units_in(std::nullopt, time) > 0);
        };
        require(time_when(0, end_, is_wrong) < kSlack, "it repairs too much or too little at once",
                shop_.resources[crew].name);
        double total = 0;
        for (const ShopTrace::Span& span : trace_.spans)
            total += span.unit.resource == crew && span.kind == Kind::repairing ? span.to - span.from : 0;
        require(total > least - kSlack && total < most + kSlack, "its repairs have the wrong length",
                shop_.resources[crew].name);
    }

    /// Parts are interchangeable, so the k-th to begin a step must follow the k-th to end the one before.
    Passes passes(ShopIndex job, const Route& route, Tokens& done) {
        Passes all;
        if (route.kind == Route::Kind::operation) {
            if (done > 0) all.begins = all.ends = Times(shop_.jobs[job].executions, -HUGE_VAL);
            done -= done > 0 ? 1 : 0;
            for (const Done& item : trace_.operations) {
                if (item.job != job || item.operation != route.operation) continue;
                all.begins.push_back(item.start);
                all.ends.push_back(item.end);
            }
        }
        for (const Route& part : route.parts) {
            Tokens none = 0;
            const bool is_first = &part == route.parts.data();
            const Passes own =
                passes(job, part, route.kind == Route::Kind::choice && !is_first ? none : done);
            if (is_first || route.kind == Route::Kind::choice) {
                all.begins.insert(all.begins.end(), own.begins.begin(), own.begins.end());
                all.ends.insert(all.ends.end(), own.ends.begin(), own.ends.end());
                continue;
            }
            require(own.ends.size() == all.ends.size(), "a step is left out, or done too often",
                    shop_.jobs[job].name);
            for (std::size_t i = 0; i < own.ends.size(); ++i) {
                require(route.kind == Route::Kind::parallel || all.ends[i] <= own.begins[i],
                        "a step begins too early", shop_.jobs[job].name);
                all.begins[i] = std::min(all.begins[i], own.begins[i]);
                all.ends[i] = std::max(all.ends[i], own.ends[i]);
            }
        }
        std::ranges::sort(all.begins);
        std::ranges::sort(all.ends);
        return all;
    }

    void check_jobs() {
        std::int64_t extra = 0;
        double last = 0;
        for (ShopIndex index = 0; index < shop_.jobs.size(); ++index) {
            const ShopJob& job = shop_.jobs[index];
            if (job.is_endless) continue;
            Tokens done = job.done;
            const auto [begins, ends] = passes(index, job.route, done);
            const bool serves = std::ranges::any_of(
                shop_.tasks, [&](const ShopTask& task) { return std::ranges::count(task.jobs, index) > 0; });
            require(serves ? std::ssize(ends) >= job.executions : std::ssize(ends) == job.executions,
                    "it has the wrong number of executions", job.name);
            extra += std::ssize(ends) - job.executions;
            if (ends.empty()) continue;
            last = std::max(last, ends.back());
            require(job.done > 0 || job.remaining || begins[0] >= job.release, "it begins before its release",
                    job.name);
            for (std::size_t i = job.lot_size.value_or(1); job.lot_size && i < begins.size(); ++i)
                require(job.done > 0 || ends[i - *job.lot_size] <= begins[i], "it passes its lot size",
                        job.name);
        }
        for (const ShopTask& task : shop_.tasks) extra -= task.count;
        require(extra == 0, "the tasks have the wrong number of executions", "the shop");
        require(near(last, end_), "the run does not end with its last job", "the shop");
    }

    /// The waits of the parts that can be followed: those of jobs that are one line of operations.
    void check_waits(bool never_idles) {
        std::map<std::pair<ShopIndex, std::int64_t>, const Done*> latest;
        std::map<ShopIndex, std::vector<std::pair<double, double>>> stays;  // by resource, in its buffer
        for (const Done& done : trace_.operations) {
            const ShopJob& job = shop_.jobs[done.job];
            const auto is_single = [](const Route& route) { return route.kind == Route::Kind::operation; };
            if (!is_single(job.route) &&
                (job.route.kind != Route::Kind::sequence || !std::ranges::all_of(job.route.parts, is_single)))
                continue;
            const Done* before = std::exchange(latest[{done.job, done.execution}], &done);
            const bool is_there =
                before != nullptr || (done.execution == 0 && !job.arrivals && job.executions > 0);
            if (never_idles && is_there) check_no_idling(done, before);
            if (before == nullptr || done.units.empty()) continue;
            const bool is_finite = shop_.resources[done.units[0].resource].buffer || !shop_.has_buffers;
            require(before->leave <= done.start && (is_finite || before->leave == before->end),
                    "its part left at the wrong time", name(done));
            if (is_finite && !before->units.empty())
                stays[done.units[0].resource].emplace_back(before->leave, done.start);
        }
        for (const auto& entry : stays) {
            const auto overflows = [&](double time) {
                return std::ranges::count_if(entry.second, [&](auto stay) {
                           return stay.first < time && time < stay.second;
                       }) > shop_.resources[entry.first].buffer.value_or(0);
            };
            require(time_when(0, end_, overflows) == 0, "its buffer overflows",
                    shop_.resources[entry.first].name);
        }
    }

    void check_no_idling(const Done& done, const Done* before) {
        const auto could_start = [&](double time) {
            const bool holds = before != nullptr && time < before->leave;
            if (holds && std::ranges::any_of(before->units, [&](UnitId unit) { return is_down(unit, time); }))
                return false;
            return std::ranges::all_of(shop_.operations[done.operation].needs, [&](ResourceNeed need) {
                for (Tokens number = 0; number < shop_.resources[need.resource].count; ++number) {
                    const std::optional<Kind> kind = kind_at({need.resource, number}, time);
                    need.amount -= !kind || (kind == Kind::blocked && holds &&
                                             holder({need.resource, number}, time) == before)
                                       ? 1
                                       : 0;
                }
                return need.amount <= 0;
            });
        };
        const double ready = before != nullptr ? before->end : std::max(shop_.jobs[done.job].release, 0.0);
        require(time_when(ready, done.start, could_start) < kSlack, "it waited though it could start",
                name(done));
    }

    static constexpr std::int64_t kDay = 86'400;
    static constexpr std::int64_t kWeek = 7 * kDay;

    const Shop& shop_;
    const ShopTrace& trace_;
    double end_;
    Times cuts_;
    std::map<UnitId, std::vector<const Done*>> held_;
    std::map<UnitId, std::vector<ShopTrace::Outage>> outages_;
    std::map<UnitId, std::vector<ShopTrace::Span>> spans_;
};

}  // namespace

std::string trace_fault(const Shop& shop, const ShopTrace& trace, double end, bool never_idles) {
    try {
        TraceReplay(shop, trace, end).check(never_idles);
    } catch (const std::runtime_error& fault) {
        return fault.what();
    }
    return "";
}

}  // namespace tokenrace::test
