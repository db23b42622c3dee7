#include "io/formats/net_policy.hpp"

#include <fmt/format.h>

#include <map>

#include "io/output/json.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kNetPolicyFormat = 1;
constexpr int kDeepestNetPolicy = 8;

class NetPolicyReader {
public:
    NetPolicyReader(const Source& source, const Net& net) : source_(source), net_(net) {
        for (PlaceId p = 0; p < net.place_count(); ++p) places_[net.place_name(p)] = p;
        for (const TransitionId t : net.moves()) unranked_[net.name(t)] = t;
    }

    PriorityPolicy read() {
        const Json file = parsed();
        if (!file.is_object() || !file.contains("kind") || file["kind"] != "net")
            fail("this is not a policy for a net, which has \"kind\": \"net\"");
        allow_keys(file, {"format", "kind", "priorities"});
        if (member(file, "format") != kNetPolicyFormat)
            fail(fmt::format("this version reads policies of format {} only", kNetPolicyFormat));
        PriorityPolicy policy;
        for (const Json& rule : list(member(file, "priorities"), "'priorities'")) {
            where_ = fmt::format("entry {} of 'priorities': ", policy.size() + 1);
            policy.push_back(rule_in(rule));
        }
        where_.clear();
        if (!policy.empty() && !unranked_.empty())
            fail(fmt::format("the controllable transition '{}' is not listed", unranked_.begin()->first));
        return policy;
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        throw InputError(fmt::format("{}: {}{}", source_.name, where_, cause));
    }

    [[nodiscard]] Json parsed() const {
        try {
            return Json::parse(source_.text, [&](int depth, Json::parse_event_t, const Json&) {
                if (depth > kDeepestNetPolicy) fail("the file is nested too deeply to be a policy");
                return true;
            });
        } catch (const Json::exception& error) {
            const std::string_view cause = error.what();
            fail(fmt::format("not valid JSON: {}", cause.substr(cause.find(']') + 2)));
        }
    }

    void allow_keys(const Json& object, std::initializer_list<std::string_view> keys) const {
        if (!object.is_object()) fail(fmt::format("expected an object, and found {}", object.type_name()));
        for (const auto& item : object.items()) {
            if (std::ranges::find(keys, item.key()) == keys.end())
                fail(fmt::format("unknown key '{}'", item.key()));
        }
    }
    [[nodiscard]] const Json& member(const Json& object, const char* key) const {
        if (!object.contains(key)) fail(fmt::format("'{}' is missing", key));
        return object[key];
    }
    [[nodiscard]] const Json& list(const Json& value, const char* what) const {
        if (!value.is_array()) fail(fmt::format("{} must be a list", what));
        return value;
    }
    [[nodiscard]] std::string name_at(const Json& object, const char* key) const {
        if (!member(object, key).is_string()) fail(fmt::format("'{}' must be a name", key));
        return object[key];
    }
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

    const Source& source_;
    const Net& net_;
    std::map<std::string, PlaceId> places_;
    std::map<std::string, TransitionId> unranked_;
    std::string where_;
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
    return json_text({{"format", kNetPolicyFormat}, {"kind", "net"}, {"priorities", rules}});
}

PriorityPolicy read_net_policy(const Source& source, const Net& net) {
    return NetPolicyReader(source, net).read();
}

}  // namespace tokenrace::core
