// The means and throughputs that are asked of one case.
#pragma once

#include "analysis/measure/part.hpp"
#include "sim/measure/pilot.hpp"

namespace tokenrace::core {

struct Average {
    Measured blank;          ///< Its name and kind.
    std::size_t signal = 0;  ///< Among those of the gauged plant.
    double floor = 0;        ///< Below this, its precision is not relative. A default measure has one.
    bool is_share = false;   ///< It lies from 0 to 1.
    bool may_be_negative = false;
    /// If set, it goes into this field of a resource's use, and is not listed among the measures.
    Interval Measurement::Resource::*use = nullptr;
};

struct Averages {
    std::vector<Average> items;
    std::function<GaugedPlant()> gauged;
    /// The name and signal of each stock whose levels are worth a chart.
    std::vector<std::pair<std::string, std::size_t>> stocks;

    /// For a net: the one that is measured, and the quantity of each item.
    std::shared_ptr<const Net> net;
    std::vector<NetQuantity> quantities;

    [[nodiscard]] Probe probe(const MeasuredCase& one) const;
};

/// Throws InputError for a name or an expression that the model does not know.
[[nodiscard]] Averages net_averages(const MeasuredCase& one, std::span<const Measure> measures,
                                    bool is_long_run);

[[nodiscard]] Averages shop_averages(const MeasuredCase& one, std::span<const Measure> measures,
                                     bool is_long_run);

/// Warns that these places of a default list have no mean.
void warn_of_counters(const Problem& problem, std::span<const std::string> names);

[[nodiscard]] MeasurePart simulated_averages(MeasuredCases cases, std::vector<Averages> averages,
                                             const MeasureOptions& options);

/// Adds the first measures' courses up to a few times the warm-up or to `at`, and the stocks' levels unless
/// `result` has them. Without a `window` or `at`, it runs a pilot for one.
void illustrate(const MeasuredCase& one, const Averages& averages, std::optional<double> at,
                std::optional<Window> window, Measurement& result);

}  // namespace tokenrace::core
