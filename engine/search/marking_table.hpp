#pragma once

#include <vector>

#include "engine/search/state_store.hpp"

namespace tokenrace::core {

/// A cache starts afresh once it holds this much.
inline constexpr std::size_t kMarkingCacheBytes = std::size_t{64} << 20;

/// Numbers markings as they are met, and keeps a `Value` for each.
template <class Value>
class MarkingTable {
public:
    explicit MarkingTable(PlaceId places) : places_(places) {}

    /// May move the values.
    StateId id_of(MarkingView marking) {
        const StateStore::Entry entry = store_.insert(packer_.clear().marking(marking).bytes());
        if (entry.is_new) values_.emplace_back();
        return entry.id;
    }
    void load(StateId id, Marking& marking) const { Unpacker(store_[id]).marking(places_, marking); }
    [[nodiscard]] Value& operator[](StateId id) { return values_[id]; }
    [[nodiscard]] const Value& operator[](StateId id) const { return values_[id]; }
    [[nodiscard]] StateId size() const { return store_.size(); }

    /// Forgets everything if the table and `other_bytes` fill the cache. Returns whether it did.
    bool clear_if_full(std::size_t other_bytes = 0) {
        if (store_.bytes_used() + values_.size() * sizeof(Value) + other_bytes < kMarkingCacheBytes) {
            return false;
        }
        store_ = {};
        values_ = {};
        return true;
    }

private:
    PlaceId places_;
    Packer packer_;
    StateStore store_;
    std::vector<Value> values_;
};

}  // namespace tokenrace::core
