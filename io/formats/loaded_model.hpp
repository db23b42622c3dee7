#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/text/expression.hpp"
#include "tokenrace/model.hpp"
#include "tokenrace/sheets.hpp"

namespace tokenrace {
struct Shop;
}

namespace tokenrace::core {

struct ShopLayout;
struct ShopNetCache;

/// What every reader returns.
struct LoadedModel {
    Model model;
    Parameters parameters;  ///< The values in force.
    std::vector<std::string> warnings;
    /// When not empty, why the file's timing is beyond us. Only untimed questions can then be answered.
    std::string timing_refusal;
    std::shared_ptr<const ShopLayout> shop;  ///< Set when the net was made from a shop.
    /// The causes of `timing_refusal`, each with its file and line.
    std::map<TransitionId, std::string> timing_gaps;
    /// Set when `model` has extra nodes that mimic another tool's timing rule: the net without them.
    /// Its places and transitions have the same numbers in `model`.
    std::shared_ptr<const Model> as_drawn;
    std::size_t capacity_arcs = 0;  ///< Arcs that the file does not have, for its capacities or priorities.
    /// Set when the file describes a shop. Until `add_shop_net`, `model` then has only its name.
    std::shared_ptr<const Shop> described_shop;
    std::string file;         ///< The first of its files. Empty when it was made in code, like the next two.
    std::string fingerprint;  ///< Of the text of its files.
    std::string identity;     ///< Set by `load`: that, with the changes made to it.
    std::vector<TableReading> tables;  ///< For a shop in sheets: how each was read.
    bool is_net_changed = false;       ///< By an option, so that it is no longer the shop's.
    /// Set with `described_shop`. `with_shop_net` keeps its answer here.
    std::shared_ptr<ShopNetCache> net_cache;
};

}  // namespace tokenrace::core
