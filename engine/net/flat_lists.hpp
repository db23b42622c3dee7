#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tokenrace::core {

/// Many short lists in one array.
template <class Item>
class FlatLists {
public:
    void append(std::span<const Item> list) {
        items_.insert(items_.end(), list.begin(), list.end());
        starts_.push_back(items_.size());
    }
    [[nodiscard]] std::span<const Item> operator[](std::size_t index) const {
        return {items_.data() + starts_[index], items_.data() + starts_[index + 1]};
    }
    [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
    [[nodiscard]] std::size_t item_count() const { return items_.size(); }

private:
    std::vector<Item> items_;
    std::vector<std::size_t> starts_{0};
};

}  // namespace tokenrace::core
