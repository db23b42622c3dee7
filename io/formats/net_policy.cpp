#include "io/formats/net_policy.hpp"

#include <fmt/format.h>

#include <map>

#include "io/formats/policy_json.hpp"

namespace tokenrace::core {
namespace {

class NetPolicyReader : PolicyJson {
public:
    NetPolicyReader(const Source& source, const Net& net) : PolicyJson(source) {
        for (PlaceId p = 0; p < net.place_count(); ++p) places_[net.place_name(p)] = p;
        for (const TransitionId t : net.moves()) unranked_[net.name(t)] = t;
    }

    PriorityPolicy read() {
        const Json file = parsed("net");
        allow_keys(file, {"format", "kind", "priorities"});
        PriorityPolicy policy;
        for (const Json& rule : list(member(file, "priorities"), "'priorities'")) {
            where = fmt::format("entry {} of 'priorities': ", policy.size() + 1);
            policy.push_back(rule_in(rule));
        }
        where.clear();
        if (!policy.empty() && !unranked_.empty())
            fail(fmt::format("the controllable transition '{}' is not listed", unranked_.begin()->first));
        return policy;
    }

private:
    [[nodiscard]] Tokens tokens_at(const Json& object, const char* key, Tokens otherwise) const {
        if (!object.contains(key)) return otherwise;
        if (!object[key].is_number_unsigned() || object[key].get<std::uint64_t>() > kMaxTokens)
            fail(fmt::format("'{}' must be a whole number from 0 to {}", key, kMaxTokens));
        return object[key];
    }

    [[nodiscard]] TokenRange range_in(const Json& range) const {
        allow_keys(range, {"place", "at_least", "at_most"});
        const std::string name = name_at(range, "place");
        if (!places_.contains(name)) fail(fmt::format("'{}' is not a place of this net", name));
        return {places_.at(name), tokens_at(range, "at_least", 0), tokens_at(range, "at_most", kMaxTokens)};
    }

    MoveRule rule_in(const Json& entry) {
        allow_keys(entry, {"transition", "yields", "holds"});
        const std::string name = name_at(entry, "transition");
        const auto move = unranked_.extract(name);
        if (move.empty())
            fail(fmt::format("'{}' is listed twice, or is not a controllable transition of this net", name));
        const Json yields = entry.value("yields", Json(false));
        if (!yields.is_boolean()) fail("'yields' must be true or false");
        MoveRule rule{move.mapped(), yields.get<bool>()};
        const Json holds = entry.value("holds", Json::array());
        for (const Json& hold : list(holds, "'holds'")) {
            MoveHold& ranges = rule.holds.emplace_back();
            for (const Json& range : list(hold, "each hold")) ranges.push_back(range_in(range));
        }
        return rule;
    }

    std::map<std::string, PlaceId> places_;
    std::map<std::string, TransitionId> unranked_;
};

Json hold_json(const Net& net, const MoveHold& hold) {
    Json ranges = Json::array();
    for (const auto& [place, least, most] : hold) {
        Json& range = ranges.emplace_back(Json{{"place", net.place_name(place)}});
        if (least > 0) range["at_least"] = least;
        if (most < kMaxTokens) range["at_most"] = most;
    }
    return ranges;
}

}  // namespace

std::string net_policy_text(const Net& net, const PriorityPolicy& policy) {
    Json rules = Json::array();
    for (const MoveRule& rule : policy) {
        Json& entry = rules.emplace_back(Json{{"transition", net.name(rule.move)}});
        if (rule.yields) entry["yields"] = true;
        for (const MoveHold& hold : rule.holds) entry["holds"].push_back(hold_json(net, hold));
    }
    return json_text({{"format", kPolicyFormat}, {"kind", "net"}, {"priorities", rules}});
}

PriorityPolicy read_net_policy(const Source& source, const Net& net) {
    return NetPolicyReader(source, net).read();
}

}  // namespace tokenrace::core
