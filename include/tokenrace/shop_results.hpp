// What the runs of a shop tell, in the shop's words. Times are in its unit, and count from its start.
#pragma once

#include "tokenrace/options.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace {

/// Over the runs that finished all their work.
struct ObjectiveEstimate {
    Objective name = Objective::makespan;
    Interval mean;
};

/// Over the same runs. An order that is finished at time 0, endless or never made has none.
struct OrderEstimate {
    struct Finish {
        double mean = 0, p50 = 0, p90 = 0;
    };
    ShopIndex job = 0;
    std::string name;
    std::uint64_t runs = 0;  ///< In which it was made. Only a job that serves a task may miss some.
    Finish finish;
    std::optional<double> due;
    std::optional<Interval> late;  ///< The probability of finishing after `due`.
    double tardiness = 0;          ///< The mean time past `due`, not weighted.
};

/// Mean times in a run, summed over the resource's units. They add up to `count` times the run's length.
/// Off shift comes before all else, and then down.
struct ResourceTimes {
    std::string name;
    Tokens count = 1;
    double work = 0;  ///< That was not lost. For a crew, repairs too.
    double setup = 0;
    double lost = 0;     ///< Work that had to start over.
    double blocked = 0;  ///< Held by a part that is finished, or whose operation something else has stopped.
    double down = 0;
    double off_shift = 0;
    double idle = 0;

    [[nodiscard]] double total() const { return work + setup + lost + blocked + down + off_shift + idle; }
};

struct UnitId {
    ShopIndex resource = 0;
    Tokens number = 0;  ///< From 0.
    friend auto operator<=>(const UnitId&, const UnitId&) = default;
};

/// One run of a shop. What had not ended when the run did ends with it.
struct ShopTrace {
    struct Operation {
        ShopIndex job = 0;
        ShopIndex operation = 0;
        std::int64_t execution = 0;  ///< From 0, in the order in which the job's executions began.
        std::vector<UnitId> units;   ///< The one that is set up comes first.
        double start = 0;
        double work_start = 0;  ///< When the set-up was over.
        double end = 0;
        double leave = 0;  ///< When the part let go of the units, or went on with some of them.
        std::uint64_t restarts = 0;
        bool is_finished = false;
        bool was_under_way = false;  ///< At time 0, with work `remaining`.
    };
    /// A stretch of a unit's time that is not idle.
    struct Span {
        enum class Kind : std::uint8_t {
            work,
            setup,
            lost,
            blocked,
            stopped,  ///< By something else than this unit. `ResourceTimes` counts it as blocked.
            down,
            off_shift,
            repairing,  ///< Of a crew. `ResourceTimes` counts it as work.
        };
        UnitId unit;
        Kind kind = Kind::work;
        double from = 0, to = 0;
        std::optional<std::size_t> operation;  ///< In `operations`: the one whose part held the unit.
    };
    /// From a failure to the end of its repair, whatever the shifts.
    struct Outage {
        UnitId unit;
        double from = 0, to = 0;
    };

    std::vector<Operation> operations;  ///< In the order of their starts.
    std::vector<Span> spans;            ///< Those of one unit are in order, and do not overlap.
    std::vector<Outage> outages;
};

/// Who waits for whom in a run that could not go on.
struct Deadlock {
    struct Wait {
        ShopIndex job = 0;
        ShopIndex operation = kNoShopIndex;  ///< That it waits for, or is stopped in. None at a join.
        std::vector<ShopIndex> holds;        ///< Resources.
        std::vector<ShopIndex> wants;
    };
    std::uint64_t run = 0;
    double time = 0;
    /// The parts that hold units. Where none does, all that wait.
    std::vector<Wait> waits;
};

}  // namespace tokenrace
