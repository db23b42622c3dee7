#include "io/formats/shop_policy_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>

#include "engine/shop/description.hpp"
#include "io/formats/policy_json.hpp"
#include "sim/tuning/adaptation.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array kOffsetsOfJobs{Offsets::job_priority, Offsets::job_date, Offsets::job_progress};
constexpr std::array kOffsetsOfResources{Offsets::queue_haste, Offsets::queue_backlog};
constexpr std::array kOffsetsOfWays{Offsets::way_priority, Offsets::way_date, Offsets::way_shun};
// No product of these with a time can overflow.
constexpr double kGreatestPolicyWeight = 1e6;
constexpr double kGreatestPolicyOffset = 1e18;

std::string offsets_name(Offsets list) {
    return std::string(kOffsetNames.at(static_cast<std::size_t>(list)));
}

/// Names as a file holds them, where bytes that are not UTF-8 are replaced.
std::string stored_name(const std::string& name) {
    return Json::parse(json_text(name)).get<std::string>();
}

/// The names of a job's ways. The second of one operation has "~2", and so on.
std::vector<std::string> way_names_of(const CompiledShop& shop, ShopIndex job) {
    std::map<std::string_view, int> visits;
    std::vector<std::string> names;
    for (ShopIndex way = shop.jobs[job].first_way; way < shop.jobs[job].end_way; ++way) {
        const int visit = ++visits[shop.operation_name(way)];
        names.push_back(stored_name(
            fmt::format("{}{}", shop.operation_name(way), visit > 1 ? fmt::format("~{}", visit) : "")));
    }
    return names;
}

/// With the fewest digits that give the same float again.
double short_number(float value) {
    const std::string text = fmt::format("{}", value);
    double number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return static_cast<float>(number) == value ? number : value;
}

Json named_entry(const std::string& name, const PolicyParameters* parameters, std::span<const Offsets> lists,
                 ShopIndex index) {
    Json entry{{"name", name}};
    for (const Offsets list : lists) {
        if (parameters != nullptr && !(*parameters)[list].empty() && (*parameters)[list][index] != 0)
            entry[offsets_name(list)] = short_number((*parameters)[list][index]);
    }
    return entry;
}

Json jobs_json(const CompiledShop& shop, const TunedPolicy& policy) {
    const auto* parameters = std::get_if<PolicyParameters>(&policy);
    std::vector<std::vector<std::size_t>> turns(shop.ways.size());
    if (const auto* order = std::get_if<WayOrder>(&policy)) {
        for (std::size_t turn = 0; turn < order->size(); ++turn) turns[(*order)[turn]].push_back(turn);
    }
    Json jobs = Json::array();
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        Json operations = Json::array();
        ShopIndex way = shop.jobs[job].first_way;
        for (const std::string& name : way_names_of(shop, job)) {
            Json& entry = operations.emplace_back(named_entry(name, parameters, kOffsetsOfWays, way));
            if (parameters == nullptr) entry["turns"] = turns[way];
            ++way;
        }
        jobs.emplace_back(named_entry(shop.shop().jobs[job].name, parameters, kOffsetsOfJobs,
                                      job))["operations"] = std::move(operations);
    }
    return jobs;
}

class ShopPolicyReader : PolicyJson {
public:
    ShopPolicyReader(const Source& source, std::shared_ptr<const ShopPlant> plant)
        : PolicyJson(source), plant_(std::move(plant)), shop_(*plant_->compiled) {}

    StoredShopPolicy read() {
        const Json file = parsed("shop");
        const auto objective = std::ranges::find(kObjectiveNames, name_at(file, "objective"));
        if (objective == kObjectiveNames.end())
            fail(fmt::format("'objective' must be one of {}", fmt::join(kObjectiveNames, ", ")));
        StoredShopPolicy stored{std::make_shared<const ShopTraits>(
                                    plant_, static_cast<Objective>(objective - kObjectiveNames.begin())),
                                {},
                                name_at(file, "shop")};
        const std::string follows = name_at(file, "follows");
        if (follows == "scores") {
            allow_keys(file, {"format", "kind", "objective", "shop", "follows", "sees_far", "weights",
                              "resources", "jobs"});
            stored.policy = parameters_in(file, *stored.traits);
        } else if (follows == "order") {
            allow_keys(file, {"format", "kind", "objective", "shop", "follows", "jobs"});
            stored.policy = order_in(file);
        } else if (const std::optional<DispatchRule> rule = find_dispatch_rule(follows)) {
            allow_keys(file, {"format", "kind", "objective", "shop", "follows"});
            stored.policy = *rule;
        } else {
            fail(fmt::format("'follows' must be one of scores, order, {}",
                             fmt::join(kDispatchRuleNames, ", ")));
        }
        stored.policy = completed(*stored.traits, std::move(stored.policy), is_known_);
        stored.unknown = static_cast<std::size_t>(std::ranges::count(is_known_, false));
        return stored;
    }

private:
    using Entries = std::map<std::string, const Json*>;

    [[nodiscard]] Entries entries_of(const Json& object, const char* key) const {
        Entries entries;
        for (const Json& entry : list(member(object, key), fmt::format("'{}'", key).c_str())) {
            if (!entries.emplace(name_at(entry, "name"), &entry).second)
                fail(fmt::format("'{}' is listed twice in '{}'", name_at(entry, "name"), key));
        }
        return entries;
    }

    [[nodiscard]] float number_at(const Json& object, const std::string& key, double greatest) const {
        const Json& value = member(object, key.c_str());
        if (!value.is_number() || std::abs(value.get<double>()) > greatest)
            fail(fmt::format("'{}' must be a number from -{:g} to {:g}", key, greatest, greatest));
        return static_cast<float>(value.get<double>());
    }

    void read_offsets(const Json& entry, std::span<const Offsets> lists, ShopIndex index,
                      PolicyParameters& parameters) const {
        for (const Offsets offsets : lists) {
            if (!entry.contains(offsets_name(offsets))) continue;
            const float value = number_at(entry, offsets_name(offsets), kGreatestPolicyOffset);
            if (!parameters[offsets].empty()) parameters[offsets][index] = value;
        }
    }

    /// Calls `on_job(entry, job)` and `on_way(entry, way)` for all that is both in the file and left to do.
    template <class OnJob, class OnWay>
    void for_each_entry(const Json& file, OnJob on_job, OnWay on_way) {
        where.clear();
        const Entries jobs = entries_of(file, "jobs");
        is_known_.assign(shop_.ways.size(), false);
        for (ShopIndex job = 0; job < shop_.jobs.size(); ++job) {
            const auto entry = jobs.find(stored_name(shop_.shop().jobs[job].name));
            if (entry == jobs.end()) continue;
            where = fmt::format("order '{}': ", entry->first);
            on_job(*entry->second, job);
            const Entries operations = entries_of(*entry->second, "operations");
            ShopIndex way = shop_.jobs[job].first_way;
            for (const std::string& name : way_names_of(shop_, job)) {
                where = fmt::format("order '{}', operation '{}': ", entry->first, name);
                is_known_[way] = operations.contains(name);
                if (is_known_[way]) on_way(*operations.at(name), way);
                ++way;
            }
        }
        where.clear();
        const auto unknown = static_cast<std::size_t>(std::ranges::count(is_known_, false));
        if (2 * unknown <= is_known_.size()) return;
        const auto first =
            static_cast<ShopIndex>(std::find(is_known_.begin(), is_known_.end(), false) - is_known_.begin());
        fail(
            fmt::format("the policy was fitted to another shop: it does not know {} of this one's {} "
                        "operations, such as '{}'. Leave out --policy to fit a new one",
                        unknown, is_known_.size(), shop_.way_name(first)));
    }

    PolicyParameters parameters_in(const Json& file, const ShopTraits& traits) {
        PolicyParameters parameters(traits);
        if (!member(file, "sees_far").is_boolean()) fail("'sees_far' must be true or false");
        parameters.sees_far = file["sees_far"];
        const Json& weights = member(file, "weights");
        const Entries resources = entries_of(file, "resources");
        where = "'weights': ";
        allow_keys(weights, kWeightNames);
        for (std::size_t weight = 0; weight < kWeightNames.size(); ++weight)
            parameters.values[weight] =
                number_at(weights, std::string(kWeightNames.at(weight)), kGreatestPolicyWeight);
        for (ShopIndex resource = 0; resource < shop_.resources.size(); ++resource) {
            const auto found = resources.find(stored_name(shop_.shop().resources[resource].name));
            if (found == resources.end()) continue;
            where = fmt::format("resource '{}': ", found->first);
            allow_keys(*found->second, {"name", "haste", "backlog"});
            read_offsets(*found->second, kOffsetsOfResources, resource, parameters);
        }
        for_each_entry(
            file,
            [&](const Json& entry, ShopIndex job) {
                allow_keys(entry, {"name", "priority", "date", "progress", "operations"});
                read_offsets(entry, kOffsetsOfJobs, job, parameters);
            },
            [&](const Json& entry, ShopIndex way) {
                allow_keys(entry, {"name", "priority", "date", "shun"});
                read_offsets(entry, kOffsetsOfWays, way, parameters);
            });
        return parameters;
    }

    WayOrder order_in(const Json& file) {
        std::map<std::uint64_t, ShopIndex> turns;
        for_each_entry(
            file,
            [&](const Json& entry, ShopIndex) {
                allow_keys(entry, {"name", "operations"});
            },
            [&](const Json& entry, ShopIndex way) {
                allow_keys(entry, {"name", "turns"});
                for (const Json& turn : list(member(entry, "turns"), "'turns'")) {
                    if (!turn.is_number_unsigned() || !turns.emplace(turn.get<std::uint64_t>(), way).second)
                        fail("each turn must be a whole number that no other operation has");
                }
            });
        WayOrder order;
        for (const auto& [turn, way] : turns) order.push_back(way);
        return order;
    }

    std::shared_ptr<const ShopPlant> plant_;
    const CompiledShop& shop_;
    std::vector<bool> is_known_;  // by way
};

}  // namespace

std::string shop_policy_text(const StoredShopPolicy& stored) {
    const CompiledShop& shop = stored.traits->shop;
    Json file{{"format", kPolicyFormat},
              {"kind", "shop"},
              {"objective", kObjectiveNames.at(static_cast<std::size_t>(stored.traits->objective))},
              {"shop", stored.shop}};
    if (const auto* rule = std::get_if<DispatchRule>(&stored.policy)) {
        file["follows"] = kDispatchRuleNames.at(static_cast<std::size_t>(*rule));
        return json_text(file);
    }
    const auto* parameters = std::get_if<PolicyParameters>(&stored.policy);
    file["follows"] = parameters != nullptr ? "scores" : "order";
    if (parameters != nullptr) {
        file["sees_far"] = parameters->sees_far;
        for (std::size_t weight = 0; weight < kWeightNames.size(); ++weight)
            file["weights"][std::string(kWeightNames.at(weight))] = short_number(parameters->values[weight]);
        file["resources"] = Json::array();
        for (ShopIndex resource = 0; resource < shop.resources.size(); ++resource)
            file["resources"].push_back(
                named_entry(shop.shop().resources[resource].name, parameters, kOffsetsOfResources, resource));
    }
    file["jobs"] = jobs_json(shop, stored.policy);
    return json_text(file);
}

StoredShopPolicy read_shop_policy(const Source& source, const std::shared_ptr<const ShopPlant>& plant) {
    return ShopPolicyReader(source, plant).read();
}

}  // namespace tokenrace::core
