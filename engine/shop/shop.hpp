// A workshop as its engineer describes it. docs/shops.md says what it means.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// A position in one of the lists of a `Shop` or a `ShopLayout`.
using ShopIndex = std::uint32_t;
inline constexpr ShopIndex kNoShopIndex = std::numeric_limits<ShopIndex>::max();

/// Exponential times to failure and to repair.
struct Reliability {
    double failure_rate = 0;
    double repair_rate = 0;  ///< Positive when `failure_rate` is.

    [[nodiscard]] bool can_fail() const { return failure_rate > 0; }
};

struct ShopResource {
    std::string name;
    Tokens count = 1;
    Reliability reliability;  ///< Of each unit, whether it works or not.
};

struct ResourceNeed {
    ShopIndex resource = 0;
    Tokens amount = 1;
};

struct ShopOperation {
    std::string name;
    double duration = 0;
    std::vector<ResourceNeed> needs;  ///< Each resource once, with an amount from 1 to its count.
    Reliability reliability;          ///< Interruption and recovery.
};

struct Route {
    enum class Kind : std::uint8_t { operation, sequence, choice, parallel };
    Kind kind = Kind::operation;
    ShopIndex operation = 0;
    std::vector<Route> parts;  ///< At least one, unless this is an operation.
};

struct ShopJob {
    std::string name;
    Route route;
    Tokens executions = 1;           ///< Apart from those for tasks.
    std::optional<Tokens> lot_size;  ///< Most executions under way at once.
};

/// `count` executions, each by any of `jobs`.
struct ShopTask {
    std::string name;
    Tokens count = 1;
    std::vector<ShopIndex> jobs;
};

struct Shop {
    std::string name;
    bool has_buffers = true;  ///< Without, a part holds its resources until it gets the next.
    std::vector<ShopResource> resources;
    std::vector<ShopOperation> operations;
    std::vector<ShopJob> jobs;
    std::vector<ShopTask> tasks;
};

}  // namespace tokenrace::core
