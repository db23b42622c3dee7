// Keeps a shop with finite buffers out of deadlock, in the manner of Dijkstra's banker.
#pragma once

#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

/// False when no parts can ever hold units while they wait for each other's.
[[nodiscard]] bool can_deadlock(const ShopPlant& plant);

/// A state is safe when the parts that hold units can all give them up, moving one at a time, at their end or
/// in a buffer. A part in a buffer holds no unit and so stops nobody, and it can finish alone afterwards.
/// The proof is a short search, so some safe states pass for unsafe. It is no proof where pieces hold their
/// units at a join. One object serves one thread.
class DeadlockGuard {
public:
    explicit DeadlockGuard(const CompiledShop& shop);

    /// Whether the state is safe after the start of `way`, which can start. When nothing else is left to do,
    /// `thorough` searches far longer, to find again the proof that led here.
    [[nodiscard]] bool is_safe(const ShopRun& run, ShopIndex way, bool thorough = false);

private:
    struct Holder {
        ShopIndex step;        ///< At which it is, or will be when its operation ends.
        ShopIndex way;         ///< If it has yet to take the units of this way.
        ShopIndex first_unit;  ///< Else, of those that it has.
        bool is_gone = false;
    };

    void list_holders(ShopIndex way);
    void settle();
    [[nodiscard]] std::uint64_t state_key() const;
    void count_units(const Holder& holder, std::int64_t sign);
    [[nodiscard]] bool is_free(ShopIndex way) const;
    [[nodiscard]] bool can_leave(ShopIndex step);
    [[nodiscard]] bool can_clear();
    [[nodiscard]] bool can_clear_after(Holder& holder, ShopIndex way);

    const CompiledShop& shop_;
    const ShopRun* run_ = nullptr;
    std::vector<Holder> holders_;
    std::vector<Holder*> left_;                             // those that went to their end, in order
    std::vector<std::int64_t> free_, places_, contenders_;  // by queue
    std::vector<std::uint64_t> visited_;                    // by step: the last search that came to it
    std::vector<ShopIndex> open_;
    std::vector<std::uint64_t> verdicts_;  // keys of states, with the verdict as the lowest bit
    std::uint64_t search_ = 0;
    std::int64_t moves_left_ = 0;
};

}  // namespace tokenrace::core
