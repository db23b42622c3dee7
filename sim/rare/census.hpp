// What pilot trees saw in each cell.
#pragma once

#include "sim/rare/tree.hpp"

namespace tokenrace::core {

struct Census {
    struct Flow {
        Cell to = 0;
        double weight = 0;
    };
    struct CellCount {
        double visits = 0;  ///< Steps, whatever their weight.
        double weight = 0;  ///< Summed over the steps, like the rest.
        double time = 0;
        double gain = 0;
        std::vector<Flow> flows;  ///< To other cells.

        void add_flow(Cell to, double amount);
    };
    /// Of one source at one stage, whatever the weights.
    struct SourceCount {
        double exposure = 0;  ///< The time for which it was pending; for a branch, the number of draws.
        double steps = 0;     ///< Each step is shared out among the sources that were pending.
        double firings = 0;
        bool is_branch = false;
    };
    struct Forcing {
        Cell from = 0, to = 0;
        LuckSource source = 0;
        double hazard = 0;
    };

    Census(const CellGrid& grid, LuckSource source_count);

    /// Adds what another thread saw under the same windows.
    void add(const Census& other);
    /// Adds what was seen under other windows. Here each step counts alike, so `weight` equals `visits`.
    void pool(const Census& round);

    LuckSource sources;
    std::vector<CellCount> cells;
    CellCount start;                               ///< One visit for each tree.
    std::vector<std::vector<SourceCount>> stages;  ///< Empty for one that was not visited.
    std::vector<Forcing> forcings;
    /// After `pool`, by cell: the mean number of steps that a plain run takes there.
    std::vector<double> traffic;

private:
    void add_counts(const Census& other, bool by_visits);
};

class CensusTaker final : public TreeObserver {
public:
    /// `census` must outlive this.
    explicit CensusTaker(Census& census) : census_(&census) {}

    void began(Cell cell) override;
    void stayed(Cell cell, double weight, double time, double gain, std::span<const PendingEvent> pending,
                LuckSource fired) override;
    void moved(Cell from, Cell to, double weight) override { census_->cells[from].add_flow(to, weight); }
    void forced(Cell from, Cell to, LuckSource source, double hazard) override;

private:
    Census* census_;
};

}  // namespace tokenrace::core
