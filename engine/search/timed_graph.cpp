#include "engine/search/timed_graph.hpp"

#include "engine/search/state_store.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {

TimedGraphSize explore_timed_graph(const Net& net, std::size_t max_states) {
    Calendar calendar(net);
    Packer packer;
    StateStore store;
    TimedState state = fresh_state(net, net.initial_marking());
    TimedState next;
    store.insert(packer.state(state, net.quantum()).bytes());
    std::uint64_t edges = 0;
    for (StateId id = 0; id < store.size() && !store.exceeds(max_states); ++id) {
        throw_if_interrupted();
        Unpacker(store[id]).state(net.place_count(), net.quantum(), state);
        state.for_each_move([&](TransitionId t, Time wait) {
            if (store.exceeds(max_states)) return;
            calendar.fire(state, t, wait, next);
            store.insert(packer.clear().state(next, net.quantum()).bytes());
            ++edges;
        });
    }
    return {!store.exceeds(max_states), store.size(), edges, store.bytes_used()};
}

}  // namespace tokenrace::core
