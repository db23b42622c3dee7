#include "engine/search/packing.hpp"

namespace tokenrace::core {

// A marking is a list of numbers: 2 * tokens for a marked place, 2 * length - 1 for a run of empty ones.
Packer& Packer::marking(MarkingView marking) {
    reserve(marking.size());
    std::uint64_t empty = 0;
    for (const Tokens tokens : marking) {
        if (tokens == 0) {
            ++empty;
            continue;
        }
        if (empty > 0) put(2 * empty - 1);
        empty = 0;
        put(2 * static_cast<std::uint64_t>(tokens));
    }
    if (empty > 0) put(2 * empty - 1);
    return *this;
}

void Unpacker::marking(PlaceId places, Marking& marking) {
    marking.assign(places, 0);
    for (std::uint64_t place = 0; place < places;) {
        const std::uint64_t code = number();
        if (code % 2 == 0) {
            marking[place++] = static_cast<Tokens>(code / 2);
        } else {
            place += (code + 1) / 2;
        }
    }
}

// A clock is the step to its transition, with a flag that a count other than 1 follows, then its time.
Packer& Packer::clocks(std::span<const Clock> clocks, Time quantum) {
    reserve(1 + 3 * clocks.size());
    put(clocks.size());
    TransitionId previous = 0;
    for (const Clock& clock : clocks) {
        put(2 * std::uint64_t{clock.transition - previous} + (clock.count == 1 ? 0 : 1));
        if (clock.count != 1) put(clock.count);
        put(clock.remaining / quantum);
        previous = clock.transition;
    }
    return *this;
}

void Unpacker::clocks(Time quantum, std::vector<Clock>& clocks) {
    clocks.resize(number());
    TransitionId transition = 0;
    for (Clock& clock : clocks) {
        const std::uint64_t code = number();
        transition += static_cast<TransitionId>(code / 2);
        clock.transition = transition;
        clock.count = code % 2 == 0 ? 1 : static_cast<Tokens>(number());
        clock.remaining = static_cast<Time>(number()) * quantum;
    }
}

}  // namespace tokenrace::core
