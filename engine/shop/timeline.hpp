// A plan or a trace of a shop's net, told in operations and machines.
#pragma once

#include "engine/net/plan.hpp"
#include "engine/shop/layout.hpp"

namespace tokenrace::core {

struct ResourceUnit {
    ShopIndex resource = 0;
    Tokens unit = 0;
    friend auto operator<=>(const ResourceUnit&, const ResourceUnit&) = default;
};

/// One operation on one part, from its start to its finish, with any restarts between.
struct OperationRun {
    ShopIndex job = 0;
    ShopIndex operation = 0;
    Time from = 0;
    Time to = 0;
    std::vector<ResourceUnit> units;
};

/// A stretch of one unit's row in a Gantt chart. The gaps between bars are idle time.
struct UnitBar {
    enum class Kind : std::uint8_t {
        working,
        lost,     ///< Work that a failure or an interruption undid.
        blocked,  ///< Held by a part that is finished, or stopped by something else.
        down,
    };
    ResourceUnit unit;
    Kind kind = Kind::working;
    ShopIndex job = kNoShopIndex;  ///< kNoShopIndex, like `operation`, when it is down and empty.
    ShopIndex operation = kNoShopIndex;
    Time from = 0;
    Time to = 0;
};

struct ShopTimeline {
    std::vector<OperationRun> operations;  ///< In order of start.
    std::vector<UnitBar> bars;             ///< By unit, then by time. None is empty.
};

/// What is still under way at the last firing ends there.
[[nodiscard]] ShopTimeline shop_timeline(const ShopLayout& layout, const Schedule& firings);

}  // namespace tokenrace::core
