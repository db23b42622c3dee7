#include "io/results/rare_event.hpp"

#include <fmt/format.h>

#include <map>

#include "io/output/numbers.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

using RareFinding = Measured::Rare::Finding;

constexpr std::size_t kMostWayRows = 60;

std::string technique_of(const Measured::Rare& rare) {
    return !rare.splits ? "plain runs" : rare.forces ? "splitting with importance sampling" : "splitting";
}

Chart tail_chart(const Measured::Rare& rare) {
    Plot plot{{"time"},
              {"probability of a later end", true},
              {{"estimate"}},
              {{"deadline", rare.tail.back().first}}};
    for (const auto& [time, later] : rare.tail) {
        // A log scale has no room for a band that reaches 0.
        const double below = std::min(later.value - later.low, 0.9 * later.value);
        if (later.value > 0)
            plot.series[0].points.push_back({time, later.value, below, later.high - later.value});
    }
    return {"The tail of the duration", "On a log scale, with 95% intervals. It comes from runs of its own.",
            std::move(plot)};
}

void describe_way(const Measured::Rare& rare, Document& document) {
    const auto& events = rare.typical_way;
    Table way{"A typical way to the event", {"time", "event"}};
    if (rare.events_before_way > 0) way.rows.push_back({"", "the plant runs as usual"});
    std::vector<std::pair<std::size_t, std::size_t>> spells;  // of one event, again and again
    std::map<std::string, std::size_t> counts;
    for (std::size_t i = 0; i < events.size(); ++i) {
        if (i == 0 || events[i].second != events[i - 1].second) spells.emplace_back(i, i);
        spells.back().second = i;
        ++counts[events[i].second];
    }
    for (std::size_t s = 0; s < spells.size(); ++s) {
        const auto [first, last] = spells[s];
        if (s >= kMostWayRows / 2 && s + kMostWayRows / 2 < spells.size()) {
            if (s == kMostWayRows / 2) way.rows.push_back({"", "and so on"});
        } else if (first == last) {
            way.rows.push_back({number_text(events[first].first), events[first].second});
        } else {
            way.rows.push_back({number_text(events[first].first) + " to " + number_text(events[last].first),
                                fmt::format("{}, {} times", events[first].second, last - first + 1)});
        }
    }
    way.rows.push_back({"", rare.tail.empty() ? "the condition holds" : "the deadline is missed"});
    document.add(std::move(way));
    if (spells.size() <= kMostWayRows / 4) return;
    std::vector<std::pair<std::string, std::size_t>> ranked(counts.begin(), counts.end());
    std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.second; });
    ranked.resize(std::min(ranked.size(), kMostWayRows / 4));
    Table summary{"What happens most on that way", {"event", "times"}};
    for (const auto& [name, count] : ranked) summary.rows.push_back({name, count_text(count)});
    document.add(std::move(summary));
}

}  // namespace

Json rare_json(const Measured::Rare& rare, const Interval& estimate) {
    constexpr std::array kFindings{"estimated", "never_hit", "impossible", "certain"};
    Json json{{"finding", kFindings.at(static_cast<std::size_t>(rare.finding))}};
    if (rare.finding != RareFinding::estimated) json["upper_bound"] = estimate.high;
    if (!rare.proof.empty()) {
        json["proof"] = rare.proof;
        return json;
    }
    json.update({{"technique", technique_of(rare)},
                 {"trusted", rare.is_trusted},
                 {"trees", rare.trees},
                 {"pilot_steps", rare.pilot_steps}});
    if (rare.splits) json["importance"] = rare.importance;
    if (rare.gain) json["gain"] = *rare.gain;
    for (const auto& [time, later] : rare.tail)
        json["tail"].push_back({{"time", time}, {"value", later.value}, {"ci95", ci95_json(later)}});
    for (const auto& [time, event] : rare.typical_way)
        json["typical_way"].push_back({{"time", time}, {"event", event}});
    return json;
}

void describe_rare(const Measured::Rare& rare, const std::string& label, Document& document) {
    if (!rare.proof.empty()) {
        document.say(fmt::format("The {} is {}: {}.", label,
                                 rare.finding == RareFinding::certain ? "1, since the event is certain"
                                                                      : "0, since the event is impossible",
                                 rare.proof));
        return;
    }
    if (rare.finding == RareFinding::never_hit) {
        document.say(fmt::format("The {} has only an upper bound, since the event was never hit.", label));
        return;
    }
    std::string text = fmt::format("The {} was estimated by {}", label, technique_of(rare));
    if (rare.splits) text += ", guided by " + rare.importance;
    if (rare.gain && *rare.gain >= 2)
        text += fmt::format(". Plain runs would take {:.2g} times the steps", *rare.gain);
    document.say(text + (rare.is_trusted ? "." : ". Its interval is not to be trusted."));
    if (!rare.tail.empty()) document.add(tail_chart(rare));
    if (!rare.typical_way.empty()) describe_way(rare, document);
}

}  // namespace tokenrace::core
