#include "io/formats/shop_toml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/limits.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/text/route.hpp"
#include "io/text/strings.hpp"
#include "io/text/toml_file.hpp"

namespace tokenrace::core {
namespace {

class ShopTomlReader {
public:
    ShopTomlReader(const TomlFile& file, const Parameters& overrides)
        : file_(file), overrides_(overrides), parameters_(file.parameters(overrides)) {}

    LoadedModel read() {
        const toml::table& root = file_.root();
        file_.allow_keys(
            root, "the shop",
            {"format", "name", "buffers", "parameters", "resources", "operations", "jobs", "tasks"});
        if (const toml::node* name = root.get("name")) shop_.name = file_.text(*name, "the name is");
        if (!shop_.name.empty()) file_.check_name(*root.get("name"), shop_.name);
        if (const toml::node* buffers = root.get("buffers")) read_buffers(*buffers);
        for (const auto& [name, node] : section("resources")) read_resource(name, *node);
        for (const auto& [name, node] : section("operations")) read_operation(name, *node);
        for (const auto& [name, node] : section("jobs")) read_job(name, *node);
        for (const auto& [name, node] : section("tasks")) read_task(name, *node);
        if (shop_.jobs.empty()) file_.source().fail(0, "the shop has no jobs: list them under [jobs]");
        std::vector<std::string> warnings = idle_resource_warnings();
        LoadedModel loaded = loaded_shop(file_.source(), std::move(shop_), parameters_);
        loaded.warnings = std::move(warnings);
        return loaded;
    }

private:
    [[nodiscard]] std::vector<TomlEntry> section(std::string_view key) const {
        const toml::node* node = file_.root().get(key);
        if (node == nullptr) return {};
        const toml::table& table = file_.table(*node, fmt::format("'{}'", key));
        if (table.size() > kMaxPlaces) {
            file_.fail(*node,
                       fmt::format("the shop has {} {}; the limit is {}", table.size(), key, kMaxPlaces));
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

    void read_buffers(const toml::node& node) {
        const std::string& kind = file_.text(node, "'buffers' is");
        if (kind != "unlimited" && kind != "none") {
            file_.fail(
                node, fmt::format(R"('buffers' is "{}"; it must be "unlimited" or "none")", shortened(kind)));
        }
        shop_.has_buffers = kind == "unlimited";
    }

    /// A rate, given as itself or as a mean time. Null `node` when there is neither.
    struct Rate {
        const toml::node* node = nullptr;
        double value = 0;
    };

    [[nodiscard]] Rate rate(const toml::table& fields, std::string_view rate_key, std::string_view time_key,
                            const std::string& owner) const {
        const toml::node* time = fields.get(time_key);
        const toml::node* node = time != nullptr ? time : fields.get(rate_key);
        if (node == nullptr) return {};
        if (time != nullptr && fields.contains(rate_key)) {
            file_.fail(*time,
                       fmt::format("{} may have only one of '{}' and '{}'", owner, rate_key, time_key));
        }
        const std::string what = fmt::format("{} has {} =", owner, time != nullptr ? time_key : rate_key);
        const double written = file_.number(*node, what, parameters_);
        const double value = time != nullptr ? 1 / written : written;
        if (written < 0 || !std::isfinite(value)) {
            file_.fail(*node, fmt::format("{} {}; it must be {}", what, written,
                                          time != nullptr ? "more than 0" : "finite, and 0 or more"));
        }
        return {node, value};
    }

    [[nodiscard]] Reliability reliability(const toml::table& fields, std::string_view failure_key,
                                          std::string_view repair_key, const std::string& owner) const {
        const Rate failure = rate(fields, failure_key, "mtbf", owner);
        const Rate repair = rate(fields, repair_key, "mttr", owner);
        if (failure.node == nullptr && repair.node != nullptr) {
            file_.fail(*repair.node,
                       fmt::format("{} has a repair but no failure: add 'mtbf' or '{}'", owner, failure_key));
        }
        if (failure.value > 0 && repair.value == 0) {
            file_.fail(
                repair.node != nullptr ? *repair.node : *failure.node,
                fmt::format("{} can fail and is never repaired: give it a finite 'mttr' or a positive '{}'",
                            owner, repair_key));
        }
        return {failure.value, repair.value};
    }

    /// What `--set` gives for a figure that the file need not have made a parameter.
    std::optional<double> overridden(const std::string& name) {
        const auto given = overrides_.find(name);
        if (given == overrides_.end() || !parameters_.insert(*given).second) return std::nullopt;
        return given->second;
    }

    void override_figures(ShopResource& resource) {
        const auto refuse = [&](std::string_view cause) {
            file_.source().fail(0,
                                fmt::format("--set gives resource '{}' {}", shortened(resource.name), cause));
        };
        if (const auto count = overridden(resource.name + ".count")) {
            if (*count < 1 || *count > kMaxTokens || *count != std::floor(*count))
                refuse("a count that is not a whole number of 1 or more");
            resource.count = static_cast<Tokens>(*count);
        }
        auto& [failure_rate, repair_rate] = resource.reliability;
        for (const auto& [figure, rate] :
             {std::pair{".mtbf", &failure_rate}, std::pair{".mttr", &repair_rate}}) {
            if (const auto time = overridden(resource.name + figure)) *rate = 1 / *time;
            if (*rate < 0 || !std::isfinite(*rate)) refuse("a mean time that is not more than 0");
        }
        if (failure_rate > 0 && repair_rate == 0) refuse("failures without a finite mttr");
    }

    [[nodiscard]] std::vector<std::string> idle_resource_warnings() const {
        std::vector<bool> is_needed(shop_.resources.size());
        for (const ShopOperation& operation : shop_.operations) {
            for (const ResourceNeed& need : operation.needs) is_needed[need.resource] = true;
        }
        const auto idle = std::find(is_needed.begin(), is_needed.end(), false);
        if (idle == is_needed.end()) return {};
        return {fmt::format("{}: no operation needs the resource '{}'", file_.source().name,
                            shortened(shop_.resources[idle - is_needed.begin()].name))};
    }

    void read_resource(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("resource '{}'", name);
        ShopResource resource{name};
        const toml::node* count = &node;
        if (const toml::table* fields = node.as_table()) {
            file_.allow_keys(*fields, owner, {"count", "mtbf", "mttr", "failure_rate", "repair_rate"});
            resource.reliability = reliability(*fields, "failure_rate", "repair_rate", owner);
            count = fields->get("count");
        }
        if (count != nullptr) resource.count = file_.whole(*count, owner + " has the count", parameters_, 1);
        override_figures(resource);
        resources_.emplace(name, static_cast<ShopIndex>(shop_.resources.size()));
        shop_.resources.push_back(std::move(resource));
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
        return file_.at(node, owner, [&] { return merged_needs(shop_, terms); });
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
        ShopOperation operation{name};
        const toml::node* duration = &node;
        if (const toml::table* fields = node.as_table()) {
            file_.allow_keys(*fields, owner,
                             {"duration", "needs", "interruption_rate", "recovery_rate", "mtbf", "mttr"});
            duration = &required(*fields, "duration", owner);
            if (const toml::node* list = fields->get("needs"))
                operation.needs = needs(*list, owner + " needs");
            operation.reliability = reliability(*fields, "interruption_rate", "recovery_rate", owner);
        }
        operation.duration = file_.number(*duration, owner + " has the duration", parameters_);
        if (operation.duration < 0 || !std::isfinite(operation.duration)) {
            file_.fail(*duration, fmt::format("{} has the duration {}; it must be finite, and 0 or more",
                                              owner, operation.duration));
        }
        operations_.emplace(name, static_cast<ShopIndex>(shop_.operations.size()));
        shop_.operations.push_back(std::move(operation));
    }

    void read_job(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("job '{}'", name);
        ShopJob job{name};
        const toml::node* route = &node;
        const toml::node* executions = nullptr;
        if (const toml::table* fields = node.as_table()) {
            file_.allow_keys(*fields, owner, {"route", "executions", "lot_size"});
            route = &required(*fields, "route", owner);
            executions = fields->get("executions");
            if (const toml::node* lot = fields->get("lot_size")) {
                job.lot_size = file_.whole(*lot, owner + " has the lot size", parameters_, 1);
            }
        }
        if (executions != nullptr)
            job.executions = file_.whole(*executions, owner + " has executions =", parameters_);
        const std::string& text = file_.text(*route, owner + " has as its route");
        job.route = file_.at(*route, "the route of " + owner, [&] { return parse_route(text, operations_); });
        states_executions_.push_back(executions != nullptr);
        jobs_.emplace(name, static_cast<ShopIndex>(shop_.jobs.size()));
        shop_.jobs.push_back(std::move(job));
    }

    void read_task(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("task '{}'", name);
        const toml::table& fields = file_.table(node, owner);
        file_.allow_keys(fields, owner, {"count", "jobs"});
        ShopTask task{name};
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
    const Parameters& overrides_;
    Parameters parameters_;
    Shop shop_;
    ShopNames resources_, operations_, jobs_;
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
    return ShopTomlReader(file, overrides).read();
}

}  // namespace tokenrace::core
