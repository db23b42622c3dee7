// The pieces of a shop's net that do not depend on routes: names, resources, holds and their failures.
#pragma once

#include <unordered_map>

#include "engine/shop/shop_net.hpp"

namespace tokenrace::core {

/// Every member throws InputError when the net passes a limit on size.
class ShopAssembly {
public:
    /// Adds the place that counts finished executions, then the resources.
    explicit ShopAssembly(Shop shop);

    [[nodiscard]] const Shop& shop() const { return net_.layout.shop; }
    [[nodiscard]] const ShopLayout& layout() const { return net_.layout; }
    [[nodiscard]] PlaceId done() const { return done_; }

    /// A name that is taken gets "~2", "~3" and so on.
    PlaceId add_place(const std::string& name, Tokens tokens = 0);
    void add_transition(Transition transition, ShopEvent event);
    /// Gives `hold` its places, and each of them its failure and repair.
    ShopIndex add_hold(const std::string& name, Hold hold);

    /// Each way to meet the needs of `operation` with particular stocks.
    [[nodiscard]] std::vector<std::vector<Claim>> allocations(const ShopOperation& operation);
    /// "@mill#2" for each claim on one of several unreliable units.
    [[nodiscard]] std::string units_label(const std::vector<Claim>& claims) const;

    /// Counts `items` arcs, or their like, against the limit on size.
    void charge(std::size_t items);

    [[nodiscard]] ShopNet finish(Tokens executions) &&;

private:
    using Names = std::unordered_map<std::string, int>;

    std::string unique_name(Names& names, const std::string& name);
    void add_resource(ShopIndex resource);
    /// Returns the place that is marked while `up` is out of order.
    PlaceId add_failure(PlaceId up, const Reliability& reliability, ShopIndex stock, ShopIndex hold);
    [[nodiscard]] std::string stock_name(ShopIndex stock) const;
    [[nodiscard]] const Reliability& reliability_of(ShopIndex stock) const;

    ShopNet net_;
    PlaceId done_ = 0;
    std::vector<ShopIndex> first_stock_;  // by resource
    Names place_names_, transition_names_;
    std::size_t size_ = 0;
};

}  // namespace tokenrace::core
