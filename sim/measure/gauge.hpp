// A run of a net or a shop, seen as signals that have a mean over any span of time.
#pragma once

#include <utility>

#include "sim/measure/samples.hpp"
#include "sim/run.hpp"

namespace tokenrace::core {

struct Signal {
    enum class Kind : std::uint8_t {
        stock,    ///< A whole number that is part of the plant's state, and must settle: a place, a queue.
        counter,  ///< A stock that nothing depends on, and that may grow for ever.
        level,    ///< Anything else that has a value at each instant.
        rate,     ///< Events in a unit of time.
        hazard,   ///< A rate that also has a value at each instant.
        ratio,    ///< A mean over events, such as the flow time.
    };
    std::string phrase;  ///< For messages: "place 'q'".
    Kind kind = Kind::level;

    [[nodiscard]] bool is_level() const { return kind <= Kind::level; }
};

/// The area under a value that changes in steps.
struct TimeIntegral {
    double value = 0, area = 0;
    Time since = 0;

    void change(Time now, double next) {
        area += value * static_cast<double>(now - since);
        since = now;
        value = next;
    }
    /// The area since the last call.
    double take(Time now) {
        if (now > since) change(now, value);
        return std::exchange(area, 0);
    }
};

/// An observer with the run that it watches. Its memory does not grow with time. One object serves one
/// thread.
class Gauge {
public:
    Gauge() = default;
    Gauge(const Gauge&) = delete;
    Gauge& operator=(const Gauge&) = delete;
    virtual ~Gauge() = default;

    virtual void start(std::uint64_t seed, std::uint64_t number) = 0;
    /// Goes on to `until`, and sets each signal's reading for the time since the last call: its mean is the
    /// amount over the base. The base is in ticks, or for a ratio in events times ticks per unit. A run that
    /// has ended stays as it is. Throws NoAnswer when time stands still.
    virtual void advance(Time until, std::span<Sample> readings) = 0;
    [[nodiscard]] virtual const Run& run() const = 0;

    /// The present value of a signal of that kind.
    [[nodiscard]] virtual double hazard(std::size_t /*signal*/) const { return 0; }
    /// Throws InputError with the reason why a reading of `signal` was not finite.
    virtual void refuse_reading(std::size_t /*signal*/) const {}
};

struct GaugedPlant {
    /// Its run is cut off after so many firings.
    std::function<std::unique_ptr<Gauge>(std::uint64_t max_firings)> make;
    std::vector<Signal> signals;
    TimeScale scale;
    Time shortest_wait = 1, longest_wait = 1;  ///< Of the mean waits in the model that are not 0.
    std::string slowest;                       ///< What has the longest: "transition 'fail'".
    Time longest_stay = 1;                     ///< The longest wait that could let a stock grow unchecked.
    double room = 0;  ///< No number in the model suggests a limit on a stock above this.
};

}  // namespace tokenrace::core
