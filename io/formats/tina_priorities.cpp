#include "io/formats/tina_priorities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// The closure can have the square of the net's size. This many steps are spent on it.
constexpr std::size_t kMostClosureSteps = 1'000'000;

using TransitionLists = std::vector<std::vector<TransitionId>>;

/// For each transition, the length of the longest chain above it.
std::vector<int> depths_in_order(const std::vector<TinaRanking>& rankings, std::size_t count,
                                 const NetImport& net) {
    std::vector<std::vector<std::size_t>> high_in(count);
    std::vector<std::size_t> open_rankings(count);
    std::vector<std::size_t> open_highs;
    for (const TinaRanking& ranking : rankings) {
        for (const TransitionId t : ranking.high) high_in[t].push_back(open_highs.size());
        for (const TransitionId t : ranking.low) ++open_rankings[t];
        open_highs.push_back(ranking.high.size());
    }
    std::vector<int> depths(count);
    std::vector<TransitionId> settled;  // in order of depth
    for (TransitionId t = 0; t < count; ++t) {
        if (open_rankings[t] == 0) settled.push_back(t);
    }
    for (std::size_t next = 0; next < settled.size(); ++next) {
        const TransitionId high = settled[next];
        for (const std::size_t r : high_in[high]) {
            if (--open_highs[r] > 0) continue;
            for (const TransitionId low : rankings[r].low) {
                depths[low] = depths[high] + 1;
                if (--open_rankings[low] == 0) settled.push_back(low);
            }
        }
    }
    for (std::size_t r = 0; r < rankings.size(); ++r) {
        if (open_highs[r] > 0) net.fail({rankings[r].line, "the priorities"}, "form a cycle");
    }
    return depths;
}

/// For each transition, all those above it, ascending. Empty when that is too much work.
TransitionLists superiors_in_order(const std::vector<TinaRanking>& rankings, std::size_t count) {
    std::vector<std::vector<const TinaRanking*>> low_in(count);
    for (const TinaRanking& ranking : rankings) {
        for (const TransitionId t : ranking.low) low_in[t].push_back(&ranking);
    }
    TransitionLists superiors(count);
    std::vector<std::optional<TransitionId>> found_for(count);
    std::size_t steps = 0;
    for (TransitionId t = 0; t < count; ++t) {
        std::vector<TransitionId>& found = superiors[t];
        for (std::size_t next = 0; next <= found.size(); ++next) {
            for (const TinaRanking* ranking : low_in[next == 0 ? t : found[next - 1]]) {
                if ((steps += ranking->high.size()) > kMostClosureSteps) return {};
                for (const TransitionId high : ranking->high) {
                    if (std::exchange(found_for[high], t) != t) found.push_back(high);
                }
            }
        }
        std::ranges::sort(found);
    }
    return superiors;
}

/// What enables a transition: each place must hold its `least` tokens, and fewer than its `limit`.
struct Enabling {
    std::map<PlaceId, Tokens> least, limit;

    explicit Enabling(const Transition& checked) {
        for (const auto& [place, weight] : checked.inputs) least[place] = weight;
        for (const auto& [place, weight] : checked.reads) least[place] = std::max(least[place], weight);
        for (const auto& [place, weight] : checked.inhibitors) limit[place] = weight;
    }

    /// Without what is sure to hold while `other` is enabled.
    [[nodiscard]] Enabling given(const Enabling& other) const {
        Enabling rest = *this;
        std::erase_if(rest.least, [&](const auto& need) {
            return other.least.contains(need.first) && other.least.at(need.first) >= need.second;
        });
        std::erase_if(rest.limit, [&](const auto& need) {
            return other.limit.contains(need.first) && other.limit.at(need.first) <= need.second;
        });
        return rest;
    }

    [[nodiscard]] std::size_t size() const { return least.size() + limit.size(); }
};

/// Lets `t` fire only while one of the conditions of `superior` fails. One condition takes an arc, which the
/// planners understand, and several take a guard.
void yield_to(const Enabling& superior, TransitionId t, const Enabling& own, NetImport& net) {
    Enabling open = superior.given(own);
    const bool is_dead = open.size() == 0;
    if (is_dead) open = superior;
    if (open.size() == 1 || (is_dead && open.size() > 0)) {
        Transition& inferior = net.transition(t);
        const auto [place, tokens] = *(open.least.empty() ? open.limit : open.least).begin();
        (open.least.empty() ? inferior.reads : inferior.inhibitors).push_back({place, tokens});
        return;
    }
    std::string text;
    const auto add = [&](const std::map<PlaceId, Tokens>& conditions, std::string_view sign) {
        for (const auto& [place, tokens] : conditions)
            text += fmt::format("{}{} {} {}", text.empty() ? "" : " or ", net.tokens_of(place), sign, tokens);
    };
    add(open.least, "<");
    add(open.limit, ">=");
    net.add_guard(t, text.empty() ? "0" : text);
}

std::size_t tests_in(const Model& model) {
    std::size_t count = 0;
    for (const Transition& each : model.transitions) count += each.reads.size() + each.inhibitors.size();
    return count;
}

/// False, and the net keeps its meaning, when that would take too many conditions.
bool hold_back_inferiors(const TransitionLists& superiors, NetImport& net) {
    net.check_net();
    const std::vector<Enabling> enablings(net.model().transitions.begin(), net.model().transitions.end());
    std::size_t conditions = 0;
    for (const auto& above : superiors) {
        for (const TransitionId high : above) conditions += enablings[high].size();
    }
    if (conditions > kMostClosureSteps) return false;
    const std::size_t drawn = tests_in(net.model());
    for (TransitionId t = 0; t < superiors.size(); ++t) {
        for (const TransitionId high : superiors[t]) yield_to(enablings[high], t, enablings[t], net);
    }
    net.check_net();
    net.loaded().capacity_arcs = tests_in(net.model()) - drawn;
    return true;
}

/// Names two transitions that the numbers order and the file does not; "" when there are none.
std::string invented_order(const TransitionLists& superiors, const std::vector<int>& depths,
                           const Model& model) {
    if (superiors.empty()) return "some transitions before others";
    std::vector<int> sorted = depths;
    std::ranges::sort(sorted);
    for (TransitionId t = 0; t < depths.size(); ++t) {
        if (std::ranges::lower_bound(sorted, depths[t]) - sorted.begin() == std::ssize(superiors[t]))
            continue;
        TransitionId other = 0;
        while (depths[other] >= depths[t] || std::ranges::binary_search(superiors[t], other)) ++other;
        return fmt::format("'{}' before '{}'", shortened(model.transitions[other].name),
                           shortened(model.transitions[t].name));
    }
    return "";
}

}  // namespace

void apply_tina_priorities(const std::vector<TinaRanking>& rankings, const std::vector<bool>& delayed,
                           NetImport& net) {
    if (rankings.empty()) return;
    const std::vector<int> depths = depths_in_order(rankings, delayed.size(), net);
    const TransitionLists superiors = superiors_in_order(rankings, delayed.size());
    const auto is_delayed = [&](TransitionId t) { return delayed[t]; };
    const bool has_delays = std::ranges::any_of(rankings, [&](const TinaRanking& ranking) {
        return std::ranges::any_of(ranking.high, is_delayed) || std::ranges::any_of(ranking.low, is_delayed);
    });
    const Site site{rankings[0].line, "the priorities"};
    if (!has_delays && !superiors.empty() && hold_back_inferiors(superiors, net)) {
        if (const std::string guard = first_expression(net.model()); !guard.empty()) {
            net.warn(site, fmt::format("become {}, and maybe more. The planners take no guards", guard));
        }
        return;
    }

    // Counted from the top, so that a transition with none above it never loses a tie, as in TINA.
    const int top = std::ranges::max(depths) + 1;
    for (TransitionId t = 0; t < depths.size(); ++t) net.transition(t).priority = top - depths[t];
    net.warn(site, "settle ties in a run only. Unlike TINA's, the graphs and plans ignore them");
    if (const std::string pair = invented_order(superiors, depths, net.model()); !pair.empty()) {
        net.warn(
            site,
            fmt::format("are a partial order. In a tie a run puts {}, where TINA allows either order", pair));
    }
}

}  // namespace tokenrace::core
