#include <fmt/format.h>

#include <numeric>

#include "engine/bounds/state_equation.hpp"
#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostChartedPlaces = 12;
constexpr std::size_t kMostTrajectoryFirings = 20'000;
constexpr std::size_t kMostCostPoints = 300;  // each may need an integer program
constexpr std::size_t kMostCostTransitions = 400;

/// Calls `visit(time, marking)` at the start and after each firing.
template <class Visit>
void replay(const Net& net, std::span<const Step> firings, Visit visit) {
    Marking marking = net.initial_marking();
    visit(0.0, marking);
    for (const auto& [t, time] : firings) {
        net.fire(t, marking);
        visit(time, marking);
    }
}

/// Those whose tokens range the widest, in declaration order.
std::vector<PlaceId> liveliest_places(const Net& net, std::span<const Step> firings) {
    Marking marking = net.initial_marking(), least = marking, most = marking;
    for (const Step& step : firings) {
        net.fire(step.transition, marking);
        for (const Arc& change : net.changes(step.transition)) {
            least[change.place] = std::min(least[change.place], marking[change.place]);
            most[change.place] = std::max(most[change.place], marking[change.place]);
        }
    }
    std::vector<PlaceId> places(net.place_count());
    std::iota(places.begin(), places.end(), 0);
    std::erase_if(places, [&](PlaceId p) { return least[p] == most[p]; });
    std::ranges::stable_sort(places, std::greater{}, [&](PlaceId p) {
        return std::pair{most[p] - least[p], net.goal_marking()[p]};
    });
    places.resize(std::min(places.size(), kMostChartedPlaces));
    std::ranges::sort(places);
    return places;
}

Strips token_strips(const Net& net, std::span<const Step> firings) {
    Strips strips{"tokens", {}, firings.empty() ? 0 : firings.back().time};
    for (const PlaceId p : liveliest_places(net, firings)) {
        auto& points = strips.series.emplace_back(Series{net.place_name(p)}).points;
        replay(net, firings, [&](double time, const Marking& marking) {
            if (points.empty() || points.back().y != marking[p])
                points.push_back({time, static_cast<double>(marking[p])});
        });
    }
    return strips;
}

/// Has no points when the net has no cost, or when the cost is too dear to compute.
Series cost_series(const Net& net, std::span<const Step> firings) {
    Series series{"J_FC", Series::Style::steps};
    const bool has_cost = net.goal_kind() == Goal::Kind::exactly || net.goal_kind() == Goal::Kind::at_least;
    if (!has_cost || net.transition_count() > kMostCostTransitions) return series;
    const std::size_t stride = firings.size() / kMostCostPoints + 1;
    std::size_t step = 0;
    try {
        CostFunction cost(net);
        replay(net, firings, [&](double time, const Marking& marking) {
            const bool sampled = step % stride == 0 || step == firings.size();
            ++step;
            if (!sampled) return;
            if (const auto left = cost(marking))
                series.points.push_back({time, net.scale().units(left->time)});
        });
    } catch (const NoAnswer&) {
        series.points.clear();
    }
    return series;
}

}  // namespace

void add_trajectory(Document& document, std::string_view subject, const Net& net,
                    std::span<const Step> firings) {
    const auto shown = firings.first(std::min(firings.size(), kMostTrajectoryFirings));
    const std::string cut = shown.size() == firings.size()
                                ? ""
                                : fmt::format(" It covers the first {}.", count_text(shown.size(), "firing"));
    Strips tokens = token_strips(net, shown);
    if (tokens.series.empty()) return;
    document.add(Chart{fmt::format("Tokens along {}", subject),
                       "The places whose tokens vary the most, each on its own scale." + cut,
                       std::move(tokens)});
    Series cost = cost_series(net, shown);
    if (cost.points.empty()) return;
    document.add(Chart{fmt::format("Work left along {}", subject),
                       "J_FC is the least sum of delays that leads to the goal by the state equation." + cut,
                       Plot{{"time"}, {"cost J_FC", false, true}, {std::move(cost)}}});
}

}  // namespace tokenrace::core
