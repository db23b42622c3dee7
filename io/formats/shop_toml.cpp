#include "io/formats/shop_toml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/shop/compiled_shop.hpp"
#include "engine/support/limits.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/formats/shop_toml_values.hpp"
#include "io/text/route.hpp"
#include "io/text/shift_hours.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

class ShopTomlReader {
public:
    ShopTomlReader(const TomlFile& file, const Parameters& overrides)
        : file_(file), parameters_(file.parameters(overrides)), values_(file, parameters_, shop_) {}

    LoadedModel read(const Parameters& overrides) {
        read_top(file_.root());
        for (const auto& [name, node] : section("shifts")) read_shift(name, *node);
        const std::vector<TomlEntry> resources = section("resources");
        for (const auto& [name, node] : resources) declare(Kind::resource, resources_, name, *node);
        for (const auto& [name, node] : resources) read_resource(name, *node);
        for (const auto& [name, node] : section("operations")) read_operation(name, *node);
        for (const auto& [name, node] : section("setups")) read_changeovers(name, *node);
        for (const auto& [name, node] : section("jobs")) read_job(name, *node);
        for (const auto& [name, node] : section("tasks")) read_task(name, *node);
        if (shop_.jobs.empty()) file_.source().fail(0, "the shop has no jobs: list them under [jobs]");
        return loaded_shop(std::move(shop_), parameters_, overrides,
                           [&](ShopSubject subject, std::string_view text) {
                               return file_.source().located(lines_[subject], text);
                           });
    }

private:
    using Kind = ShopSubject::Kind;
    using BareDate = ShopTomlValues::BareDate;

    [[nodiscard]] std::vector<TomlEntry> section(std::string_view key) const {
        const toml::node* node = file_.root().get(key);
        if (node == nullptr) return {};
        const toml::table& table = file_.table(*node, fmt::format("'{}'", key));
        if (const std::size_t most = key == "operations" || key == "jobs" ? kMaxShopOperations : kMaxPlaces;
            table.size() > most) {
            file_.fail(*node, fmt::format("the shop has {} {}; the limit is {}", table.size(), key, most));
        }
        if (const toml::node* nameless = table.get(""))
            file_.fail(*nameless, fmt::format("one of the {} has no name", key));
        for (const auto& [name, value] : table) file_.check_name(value, std::string(name.str()));
        return TomlFile::entries(table);
    }

    [[nodiscard]] const toml::node& required(const toml::table& fields, std::string_view key,
                                             const std::string& owner) const {
        const toml::node* node = fields.get(key);
        if (node == nullptr) file_.fail(fields, fmt::format("{} has no '{}'", owner, key));
        return *node;
    }

    void declare(Kind kind, ShopNames& names, const std::string& name, const toml::node& node) {
        const auto index = static_cast<ShopIndex>(names.size());
        names.emplace(name, index);
        lines_[{kind, index}] = node.source().begin.line;
    }

    [[nodiscard]] std::string name_in(const toml::node& node, const std::string& what) const {
        file_.check_name(node, file_.text(node, what));
        return file_.text(node, what);
    }

    [[nodiscard]] std::optional<InterruptedWork> interrupted(const toml::table& fields,
                                                             const std::string& what) const {
        const toml::node* node = fields.get("interrupted");
        if (node == nullptr) return std::nullopt;
        return static_cast<InterruptedWork>(values_.one_of(*node, what, {"restart", "resume"}));
    }

    void read_top(const toml::table& root) {
        file_.allow_keys(root, "the shop",
                         {"format", "name", "unit", "start", "interrupted", "buffers", "closed", "parameters",
                          "shifts", "resources", "operations", "setups", "jobs", "tasks"});
        if (const toml::node* name = root.get("name")) shop_.name = file_.text(*name, "the name is");
        if (!shop_.name.empty()) file_.check_name(*root.get("name"), shop_.name);
        if (const toml::node* buffers = root.get("buffers"))
            shop_.has_buffers = values_.one_of(*buffers, "'buffers' is", {"unlimited", "none"}) == 0;
        if (const toml::node* unit = root.get("unit")) {
            shop_.unit = std::array{TimeUnit::second, TimeUnit::minute, TimeUnit::hour, TimeUnit::day}.at(
                values_.one_of(*unit, "'unit' is", {"s", "min", "h", "d"}));
        }
        if (const toml::node* start = root.get("start")) {
            shop_.start = values_.date(*start, "'start' is", BareDate::beginning);
            if (!shop_.start)
                file_.fail(*start, "'start' must be a date and time, such as 2027-01-04T06:00:00");
            if (!shop_.unit) file_.fail(*start, R"('start' needs a unit of time, such as unit = "min")");
        }
        shop_.interrupted = interrupted(root, "'interrupted' is");
        if (const toml::node* closed = root.get("closed")) holidays_ = values_.closures(*closed, "the shop");
    }

    void read_shift(const std::string& name, const toml::node& node) {
        const std::string what = fmt::format("shift '{}' has", name);
        ShopShift shift{name};
        for (const toml::node* item : TomlFile::items(node)) {
            const std::string& text = file_.text(*item, what);
            for (const ShopShift::Span& span : file_.at(*item, what, [&] { return parse_shift_hours(text); }))
                shift.spans.push_back(span);
        }
        declare(Kind::shift, shifts_, name, node);
        shop_.shifts.push_back(std::move(shift));
    }

    /// Nothing for "inf".
    [[nodiscard]] std::optional<Tokens> limit(const toml::node& node, const std::string& what) const {
        if (file_.number(node, what, parameters_) == HUGE_VAL) return std::nullopt;
        return file_.whole(node, what, parameters_);
    }

    void read_resource(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("resource '{}'", name);
        ShopResource& resource = shop_.resources.emplace_back(ShopResource{name});
        resource.closed = holidays_;
        const toml::table* fields = node.as_table();
        if (const toml::node* count = fields != nullptr ? fields->get("count") : &node)
            resource.count = file_.whole(*count, owner + " has the count", parameters_);
        if (fields == nullptr) return;
        file_.allow_keys(*fields, owner,
                         {"count", "mtbf", "mttr", "failure_rate", "repair_rate", "uptime", "repair", "fails",
                          "crew", "shift", "closed", "buffer", "down", "family"});
        resource.reliability = values_.reliability(*fields, "failure_rate", "repair_rate", owner);
        for (const auto& [key, value] : TomlFile::entries(*fields)) {
            const std::string what = fmt::format("{} has {} =", owner, key);
            if (key == "fails")
                resource.fails =
                    static_cast<ShopResource::Fails>(values_.one_of(*value, what, {"always", "busy"}));
            if (key == "crew")
                resource.crew = find(resources_, file_.text(*value, what), *value, what, "resource");
            if (key == "shift")
                resource.shift = find(shifts_, file_.text(*value, what), *value, what, "shift");
            if (key == "buffer") resource.buffer = limit(*value, what);
            if (key == "family") resource.family = name_in(*value, what);
            if (key == "down" && value->is_boolean())
                resource.down = file_.boolean(*value, what) ? resource.count : 0;
            if (key == "down" && !value->is_boolean()) resource.down = file_.whole(*value, what, parameters_);
            if (key != "closed") continue;
            for (const ShopClosure& closure : values_.closures(*value, owner))
                resource.closed.push_back(closure);
        }
    }

    [[nodiscard]] ShopIndex find(const ShopNames& names, std::string_view name, const toml::node& where,
                                 const std::string& owner, std::string_view kind) const {
        const auto found = names.find(name);
        if (found == names.end()) {
            file_.fail(
                where,
                fmt::format(
                    "{} '{}', which is not a {}.{}", owner, shortened(name), kind,
                    name.find('|') != std::string_view::npos
                        ? " For a choice of machines, write an operation for each, and (a | b) in the route."
                        : nearest_shop_name(name, names)));
        }
        return found->second;
    }

    /// "mill + 2*worker", a list of such sums, or a table of amounts by resource.
    [[nodiscard]] std::vector<ResourceNeed> needs(const toml::node& node, const std::string& owner) const {
        std::vector<ResourceNeed> terms;
        if (const toml::table* table = node.as_table()) {
            for (const auto& [name, amount] : TomlFile::entries(*table)) {
                terms.push_back({find(resources_, name, *amount, owner, "resource"),
                                 file_.whole(*amount, owner, parameters_)});
            }
        } else {
            for (const toml::node* item : TomlFile::items(node)) {
                const std::string& sum = file_.text(*item, owner);
                if (trimmed(sum).empty()) continue;
                for (const std::string_view term :
                     resources_.contains(sum) ? std::vector<std::string_view>{sum} : split_at(sum, '+')) {
                    terms.push_back(need(term, *item, owner));
                }
            }
        }
        return merged_needs(terms);
    }

    [[nodiscard]] ResourceNeed need(std::string_view term, const toml::node& where,
                                    const std::string& owner) const {
        const std::size_t star = resources_.contains(term) ? std::string_view::npos : term.rfind('*');
        if (star == std::string_view::npos) return {find(resources_, term, where, owner, "resource"), 1};
        return {find(resources_, trimmed(term.substr(star + 1)), where, owner, "resource"),
                file_.at(where, owner,
                         [&] { return whole_tokens(evaluate(term.substr(0, star), parameters_)); })};
    }

    void read_operation(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("operation '{}'", name);
        declare(Kind::operation, operations_, name, node);
        ShopOperation& operation = shop_.operations.emplace_back(ShopOperation{name});
        const toml::table* fields = node.as_table();
        if (fields == nullptr) {
            operation.duration = values_.length(node, owner + " has the duration");
            return;
        }
        file_.allow_keys(*fields, owner,
                         {"duration", "per_piece", "cv", "setup", "family", "interrupted", "needs",
                          "interruption_rate", "recovery_rate", "mtbf", "mttr", "uptime", "repair"});
        if (fields->contains("duration") || !fields->contains("per_piece"))
            operation.duration =
                values_.length(required(*fields, "duration", owner), owner + " has the duration");
        operation.reliability = values_.reliability(*fields, "interruption_rate", "recovery_rate", owner);
        operation.interrupted = interrupted(*fields, owner + " has interrupted =");
        for (const auto& [key, value] : TomlFile::entries(*fields)) {
            const std::string what = fmt::format("{} has {} =", owner, key);
            if (key == "needs") operation.needs = needs(*value, owner + " needs");
            if (key == "per_piece") operation.per_piece = values_.length(*value, what);
            if (key == "setup") operation.setup = values_.length(*value, what);
            if (key == "cv") operation.cv = file_.number(*value, what, parameters_);
            if (key == "family") operation.family = name_in(*value, what);
        }
    }

    void read_changeovers(const std::string& name, const toml::node& node) {
        const ShopIndex index = find(resources_, name, node, "there are set-ups for", "resource");
        std::vector<ShopChangeover>& changeovers = shop_.resources[index].changeovers;
        const std::string owner = fmt::format("[setups.{}]", name);
        for (const auto& [from, row] : TomlFile::entries(file_.table(node, owner))) {
            for (const auto& [to, time] :
                 TomlFile::entries(file_.table(*row, fmt::format("'{}' in {}", from, owner)))) {
                lines_[{Kind::changeover, index, static_cast<ShopIndex>(changeovers.size())}] =
                    time->source().begin.line;
                changeovers.push_back({from, to, values_.length(*time, owner + " has the changeover")});
            }
        }
    }

    void read_job(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("job '{}'", name);
        declare(Kind::job, jobs_, name, node);
        ShopJob& job = shop_.jobs.emplace_back(ShopJob{name});
        const toml::table* fields = node.as_table();
        states_executions_.push_back(fields != nullptr && fields->contains("executions"));
        if (fields != nullptr) read_job_fields(job, *fields, owner);
        const toml::node& route = fields != nullptr ? required(*fields, "route", owner) : node;
        const std::string& text = file_.text(route, owner + " has as its route");
        job.route = file_.at(route, "the route of " + owner, [&] { return parse_route(text, operations_); });
    }

    void read_job_fields(ShopJob& job, const toml::table& fields, const std::string& owner) const {
        file_.allow_keys(fields, owner,
                         {"route", "executions", "lot_size", "pieces", "release", "due", "weight", "done",
                          "remaining", "running", "arrivals", "part"});
        job.is_endless = fields.contains("arrivals");
        for (const auto& [key, value] : TomlFile::entries(fields)) {
            const std::string what = fmt::format("{} has {} =", owner, key);
            if (key == "lot_size")
                job.lot_size = file_.whole(*value, owner + " has the lot size", parameters_, 1);
            if (key == "pieces") job.pieces = file_.number(*value, what, parameters_);
            if (key == "release") job.release = values_.instant(*value, what, BareDate::beginning);
            if (key == "due") job.due = values_.instant(*value, what, BareDate::end);
            if (key == "weight") job.weight = file_.number(*value, what, parameters_);
            if (key == "done") job.done = file_.whole(*value, what, parameters_);
            if (key == "remaining") job.remaining = file_.number(*value, what, parameters_);
            if (key == "running")
                job.running = find(operations_, file_.text(*value, what), *value, what, "known operation");
            if (key == "arrivals") job.arrivals = values_.length(*value, what);
            if (key == "part") job.part = name_in(*value, what);
            if (key != "executions") continue;
            const std::optional<Tokens> executions = limit(*value, what);
            job.is_endless = !executions;
            job.executions = executions.value_or(1);
        }
    }

    void read_task(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("task '{}'", name);
        const toml::table& fields = file_.table(node, owner);
        file_.allow_keys(fields, owner, {"count", "jobs"});
        ShopTask task{name};
        lines_[{Kind::task, static_cast<ShopIndex>(shop_.tasks.size())}] = node.source().begin.line;
        if (const toml::node* count = fields.get("count"))
            task.count = file_.whole(*count, owner + " has the count", parameters_);
        for (const toml::node* item : TomlFile::items(required(fields, "jobs", owner))) {
            const ShopIndex job =
                find(jobs_, file_.text(*item, owner + " lists"), *item, owner + " lists", "job");
            if (!states_executions_[job]) shop_.jobs[job].executions = 0;
            task.jobs.push_back(job);
        }
        if (task.jobs.empty()) file_.fail(fields, owner + " lists no jobs");
        std::ranges::sort(task.jobs);
        task.jobs.erase(std::unique(task.jobs.begin(), task.jobs.end()), task.jobs.end());
        shop_.tasks.push_back(std::move(task));
    }

    const TomlFile& file_;
    Parameters parameters_;
    Shop shop_;
    ShopTomlValues values_;
    std::vector<ShopClosure> holidays_;
    std::map<ShopSubject, std::size_t> lines_;
    ShopNames shifts_, resources_, operations_, jobs_;
    std::vector<bool> states_executions_;  // by job
};

}  // namespace

bool is_shop_toml(const TomlFile& file) {
    const toml::table& root = file.root();
    const auto is_table = [&](std::string_view key) {
        return root[key].is_table() || root[key].is_array_of_tables();
    };
    return !root.contains("places") && !root.contains("transitions") &&
           (is_table("jobs") || is_table("operations") || is_table("resources"));
}

LoadedModel read_shop_toml(const TomlFile& file, const Parameters& overrides) {
    return ShopTomlReader(file, overrides).read(overrides);
}

}  // namespace tokenrace::core
