// What the places and transitions of a shop's net stand for.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// The place that gets a token for each execution.
inline constexpr PlaceId kShopDonePlace = 0;

/// Units that the net does not tell apart: all those of a reliable resource, or one of an unreliable one.
struct Stock {
    ShopIndex resource = 0;
    Tokens first_unit = 0;  ///< A resource's units count from 0.
    Tokens count = 1;
    PlaceId free = 0;
};

struct Claim {
    ShopIndex stock = 0;
    Tokens amount = 1;
    friend auto operator<=>(const Claim&, const Claim&) = default;
};

/// A part on particular stocks: under an operation, or done with it and with nowhere to go.
/// A hold that can be stopped has one part at most.
struct Hold {
    bool is_working = true;
    ShopIndex job = 0;
    ShopIndex operation = 0;
    std::vector<Claim> claims;  ///< By stock.
    std::vector<PlaceId>
        places;  ///< One for each thing that can fail, or one alone. All marked: not stopped.
};

/// The meaning of a transition.
struct ShopEvent {
    enum class Kind : std::uint8_t { start, finish, fork, join, failure, repair, interruption, recovery };
    Kind kind = Kind::start;
    ShopIndex job = kNoShopIndex;
    ShopIndex task = kNoShopIndex;   ///< The task that it takes on, if any.
    bool begins_execution = false;   ///< It is the job's first transition.
    std::vector<ShopIndex> leaves;   ///< Holds.
    ShopIndex hold = kNoShopIndex;   ///< The one that it enters, stops or restarts, if any.
    ShopIndex stock = kNoShopIndex;  ///< The one that fails or is repaired.
};

enum class UnitState : std::uint8_t { idle, busy, blocked, down };

/// Each token of `place` stands for `amount` units of `resource` in `state`.
struct PlaceUse {
    PlaceId place = 0;
    ShopIndex resource = 0;
    Tokens amount = 1;
    UnitState state = UnitState::idle;
};

struct ShopLayout {
    Shop shop;
    std::vector<Stock> stocks;
    std::vector<Hold> holds;
    std::vector<ShopEvent> events;  ///< By transition.
    std::vector<PlaceUse> uses;     ///< In every marking they account for each unit once.
};

/// "mill", or "mill#2" for unit 1 of a resource that has several.
[[nodiscard]] inline std::string unit_name(const ShopResource& resource, Tokens unit) {
    return resource.count == 1 ? resource.name : resource.name + "#" + std::to_string(unit + 1);
}

}  // namespace tokenrace::core
