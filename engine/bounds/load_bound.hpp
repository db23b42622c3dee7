#pragma once

#include "engine/bounds/paths.hpp"
#include "engine/bounds/resources.hpp"
#include "engine/bounds/work_left.hpp"

namespace tokenrace::core {

/// No plan ends before a resource can start, get through its work, and see the last of that work finished.
/// Where work can be routed to one resource or another, the same holds for a weighted mix. One per thread.
class LoadBound {
public:
    explicit LoadBound(const NetStructure& structure);

    /// `marked` lists the draining places that have tokens; `earliest` is by transition.
    [[nodiscard]] Time operator()(const TimedState& state, std::span<const PlaceId> marked,
                                  std::span<const Time> earliest, const Tails& tails);

    /// The root mean square of the last call's bounds, one for each resource and mix.
    [[nodiscard]] double typical() const { return typical_; }

private:
    struct Part {
        std::size_t resource;
        std::int64_t weight;
    };
    struct Workload {
        std::vector<Part> parts;
        WorkLeft work;
    };
    /// By the time T, a resource can have done `units * max(T - unusable, 0) + begun` of the work left.
    struct Supply {
        Time unusable = kNever;
        WideTime begun = 0;
    };

    [[nodiscard]] std::vector<std::int64_t> costs_of(std::span<const Part> parts) const;
    void add_bottleneck(const Bottleneck& bottleneck);
    [[nodiscard]] Supply supply_of(const Resource& resource, std::span<const Time> earliest,
                                   const Tails& tails) const;
    [[nodiscard]] Time time_for(std::span<Part> parts, WideTime work) const;

    const NetStructure* structure_;
    std::vector<Resource> resources_;
    std::vector<Workload> workloads_;
    std::vector<Supply> supplies_;
    std::vector<WideTime> elapsed_;  // by transition: the time that its clocks have run, added up
    double typical_ = 0;
};

}  // namespace tokenrace::core
