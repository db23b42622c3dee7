// A quick policy for nets: priorities and holds over rival moves. docs/policies.md describes it.
#pragma once

#include "engine/control/controller.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {

/// Holds when `place` has from `least` to `most` tokens.
struct TokenRange {
    PlaceId place = 0;
    Tokens least = 0;
    Tokens most = kMaxTokens;
    friend bool operator==(const TokenRange&, const TokenRange&) = default;
};

/// In force while all of its ranges hold; with none, always.
using MoveHold = std::vector<TokenRange>;

struct MoveRule {
    TransitionId move = 0;
    bool yields = false;  ///< It does not disable a move of higher priority, even one that is due later.
    std::vector<MoveHold> holds;
    friend bool operator==(const MoveRule&, const MoveRule&) = default;
};

/// One rule for each move, by falling priority. With none, it stands for the race.
using PriorityPolicy = std::vector<MoveRule>;

/// Names the move that is due first among those that are neither held nor yield; priority settles ties. Holds
/// give way when nothing else can happen, so they never block a run.
class PriorityController final : public Controller {
public:
    /// `net` must outlive this.
    explicit PriorityController(const Net& net);

    /// `policy` has a rule for each move.
    void follow(std::shared_ptr<const PriorityPolicy> policy);

    [[nodiscard]] Decision decide(const Situation& situation, Notes& notes) override;
    [[nodiscard]] bool is_replayable() const override { return true; }
    [[nodiscard]] Time grain() const override { return net_->quantum(); }

    /// The enabled moves that its decisions have looked at.
    [[nodiscard]] std::uint64_t moves_seen() const { return moves_seen_; }

private:
    struct Candidate {
        Time wait = 0;
        std::uint32_t rank = 0;  // in the policy
        friend auto operator<=>(const Candidate&, const Candidate&) = default;
    };

    [[nodiscard]] bool must_yield(const Candidate& candidate, MarkingView marking) const;

    const Net* net_;
    std::shared_ptr<const PriorityPolicy> policy_;
    std::vector<std::uint32_t> ranks_;  // by transition
    std::vector<Candidate> free_, held_;
    std::uint64_t moves_seen_ = 0;
};

/// Whether a firing of `move` takes tokens without which `rival` is not enabled.
[[nodiscard]] bool disables(const Net& net, TransitionId move, TransitionId rival, MarkingView marking);

/// Empty, as for the race, when `policy` is. The factory keeps both arguments alive.
[[nodiscard]] ControllerFactory priority_controllers(std::shared_ptr<const Net> net, PriorityPolicy policy);

}  // namespace tokenrace::core
