#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/text/expression.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

struct ShopLayout;

/// What every reader returns.
struct LoadedModel {
    Model model;
    Parameters parameters;  ///< The values in force.
    std::vector<std::string> warnings;
    /// When not empty, why the file's timing is beyond us. Only untimed questions can then be answered.
    std::string timing_refusal;
    std::shared_ptr<const ShopLayout> shop;  ///< Set when the net was made from a shop.
};

}  // namespace tokenrace::core
