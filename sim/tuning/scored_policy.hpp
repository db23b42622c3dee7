// The policy that tuning fits. Each way has a score, and a resource may wait for a better part that is
// coming.
#pragma once

#include <cmath>

#include "sim/shop/shop_run.hpp"
#include "sim/tuning/deadlock_guard.hpp"
#include "sim/tuning/parameters.hpp"

namespace tokenrace::core {

class ScoredPolicy final : public ShopPolicy {
public:
    /// A start, or a wait for the part that is coming to `way`.
    struct Option {
        ShopPick pick;
        float score = 0;
    };

    ScoredPolicy(std::shared_ptr<const ShopTraits> traits, const PolicyParameters& parameters);

    /// Between runs. Without `reorder` it is quicker, and chooses the same but for ties.
    void set_parameters(const PolicyParameters& parameters, bool reorder);

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool must) override;
    void note_waiting(const ShopRun& run, ShopIndex step, int change) override;

    /// What `queue` could sensibly do, the best score first: each start that cannot lead to a deadlock, and
    /// one wait.
    void list_options(const ShopRun& run, ShopIndex queue, std::vector<Option>& options);

    std::uint64_t ways_weighed = 0;  ///< A measure of its work.

private:
    struct Best {
        float score = HUGE_VALF;
        Choice way = kWait;
        bool has_refused = false;
    };

    [[nodiscard]] Best best_waiting(const ShopRun& run, ShopIndex queue, float longest, bool must);
    [[nodiscard]] Best search_waiting(const ShopRun& run, ShopIndex queue, float longest, bool must);
    [[nodiscard]] float worthwhile_wait(const ShopRun& run, ShopIndex queue, const Best& here);
    [[nodiscard]] Choice best_rival(const ShopRun& run, Best best, bool must);
    [[nodiscard]] bool is_refused(const ShopRun& run, ShopIndex way, bool must);
    [[nodiscard]] bool is_better_elsewhere(const ShopRun& run, ShopIndex way) const;

    [[nodiscard]] float own_score(const ShopRun& run, ShopIndex way) const;
    [[nodiscard]] float surroundings(const ShopRun& run, ShopIndex way) const;
    [[nodiscard]] float setup_of(const ShopRun& run, ShopIndex way) const;
    [[nodiscard]] float backlog_of(const ShopRun& run, ShopIndex queue) const;
    [[nodiscard]] float time_left(const ShopRun& run, const ShopPart& part) const;
    [[nodiscard]] float time_until_free(const ShopRun& run, ShopIndex queue) const;
    [[nodiscard]] float unbegun_work_before(const ShopRun& run, ShopIndex way) const;
    [[nodiscard]] float time_until_here(const ShopRun& run, ShopIndex way) const;
    [[nodiscard]] ShopPick wait(const ShopRun& run, float length) const;
    void set_first_notes();

    /// What the coming and going of a part touches, for one way.
    struct Mark {
        BitRow coming;  ///< Of its queue, in the notes.
        ShopIndex position = 0;
        ShopIndex queue = 0;
        std::int32_t queued = 0;
        bool is_lone = false;
        bool is_last = false;
        std::array<float, 2> work_before{};  ///< In a plain shop: of the job's two ways before this, if any.
    };

    std::shared_ptr<const ShopTraits> traits_;
    const CompiledShop& shop_;
    std::shared_ptr<WayRanking> order_;
    std::optional<DeadlockGuard> guard_;
    Scores scores_;
    std::vector<BitRow> coming_;  // by queue; the notes begin with each queue's backlog
    std::vector<Mark> marks_;
    std::vector<double> keys_;
    std::uint32_t note_count_ = 0;
    bool is_simple_ = false;         // every part that waits can start, and has nowhere else to go
    bool are_scores_fixed_ = false;  // besides, each score is its priority
    bool are_all_lone_ = true;
};

}  // namespace tokenrace::core
