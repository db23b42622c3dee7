#include "engine/search/state_store.hpp"

#include <functional>
#include <string_view>

#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

std::uint32_t hash_of(ByteView bytes) {
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(text));
}

}  // namespace

std::size_t StateStore::slot_of(ByteView bytes, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t index = hash & mask;; index = (index + 1) & mask) {
        const Slot& slot = slots_[index];
        if (slot.id == kNoState) return index;
        if (slot.hash == hash && std::ranges::equal((*this)[slot.id], bytes)) return index;
    }
}

StateStore::Entry StateStore::insert(ByteView bytes) {
    const std::uint32_t hash = hash_of(bytes);
    Slot& slot = slots_[slot_of(bytes, hash)];
    if (slot.id != kNoState) return {slot.id, false};
    if (bytes_.size() + bytes.size() >= std::numeric_limits<std::uint32_t>::max()) {
        throw NoAnswer("the search passed the limit of 4 GB of stored states");
    }
    const StateId id = size();
    slot = {id, hash};
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    starts_.push_back(static_cast<std::uint32_t>(bytes_.size()));
    if (4 * std::size_t{size()} > 3 * slots_.size()) grow();
    return {id, true};
}

void StateStore::prefetch(ByteView bytes) const {
    __builtin_prefetch(&slots_[hash_of(bytes) & (slots_.size() - 1)]);
}

StateId StateStore::find(ByteView bytes) const {
    return slots_[slot_of(bytes, hash_of(bytes))].id;
}

void StateStore::grow() {
    std::vector<Slot> larger(2 * slots_.size());
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
        if (slot.id == kNoState) continue;
        std::size_t index = slot.hash & mask;
        while (larger[index].id != kNoState) index = (index + 1) & mask;
        larger[index] = slot;
    }
    slots_ = std::move(larger);
}

std::size_t StateStore::bytes_used() const {
    return bytes_.size() + starts_.size() * sizeof(std::uint32_t) + slots_.size() * sizeof(Slot);
}

bool StateStore::exceeds(std::size_t max_states) const {
    return size() > max_states || bytes_.size() > kMaxSearchBytes;
}

void StateStore::clear() {
    bytes_.clear();
    starts_.resize(1);
    slots_.assign(16, Slot{});
}

}  // namespace tokenrace::core
