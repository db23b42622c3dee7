#include "engine/markov/tangible_chain.hpp"

#include <fmt/format.h>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// The solver needs about 30 bytes for each. This many are allowed for each state of the limit.
constexpr std::size_t kStepsForEachState = 20;
constexpr std::size_t kLongestPump = 64;

}  // namespace

TangibleChain::TangibleChain(const Net& net, const Arrival* arrival, std::span<const TransitionId> counted,
                             std::size_t max_states)
    : net_(&net),
      max_states_(max_states),
      first_(arrival != nullptr ? 2 : 0),
      steps_(net, arrival, max_states) {
    for (Row sink = 0; sink < first_; ++sink) chain_.rates.end_row();
    steps_.start([&](const Marking& to, Arrival::Verdict verdict, double probability) {
        const Row state = state_of(packer_.clear().marking(to).bytes(), verdict, kNoState);
        chain_.start.resize(std::max<std::size_t>(chain_.start.size(), state + 1), 0);
        chain_.start[state] += probability;
    });
    std::vector<std::uint32_t> index_of(net.transition_count(), kNoRow);
    for (std::uint32_t i = 0; i < counted.size(); ++i) index_of[counted[i]] = i;
    std::vector<std::pair<std::uint32_t, double>> counts;
    Marking marking;
    StateId id = 0;
    // A state's successors are gathered before any is looked up, so that their cache misses overlap.
    struct Successor {
        std::size_t from, to;  // in `packer_`
        Arrival::Verdict verdict;
        double rate;
    };
    std::vector<Successor> successors;
    const TangibleSteps::Visit add_step = [&](const Marking& to, Arrival::Verdict verdict, double rate) {
        const std::size_t from = packer_.bytes().size();
        store_.prefetch(packer_.marking(to).bytes().subspan(from));
        successors.push_back({from, packer_.bytes().size(), verdict, rate});
    };
    for (StateId next_look = 1024; id < store_.size(); ++id) {
        throw_if_interrupted();
        load(id + first_, marking);
        if (store_.exceeds(max_states) ||
            chain_.rates.columns.size() / kStepsForEachState > std::max<std::size_t>(max_states, 1'000'000))
            refuse_size(net.initial_marking(), marking, "has grown most");
        successors.clear();
        packer_.clear();
        steps_.leave(marking, add_step);
        for (const auto& [from, to, verdict, rate] : successors)
            chain_.rates.add(state_of(packer_.bytes().subspan(from, to - from), verdict, id), rate);
        chain_.rates.end_row();
        if (!counted.empty()) {
            counts.clear();
            for (const auto& [t, rate] : steps_.immediate_firings()) {
                if (index_of[t] != kNoRow) counts.emplace_back(index_of[t], rate);
            }
            counts_.append(counts);
        }
        if (id != next_look) continue;
        next_look *= 4;
        refuse_if_endless(id);
    }
    parents_ = {};
}

void TangibleChain::load(Row state, Marking& marking) const {
    Unpacker(store_[state - first_]).marking(net_->place_count(), marking);
}

Row TangibleChain::state_of(ByteView marking, Arrival::Verdict verdict, StateId parent) {
    if (verdict != Arrival::Verdict::open) return verdict == Arrival::Verdict::hit ? kHit : kMissed;
    const StateStore::Entry entry = store_.insert(marking);
    if (entry.is_new) parents_.push_back(parent);
    return entry.id + first_;
}

/// An open queue has no end of markings. Looks for steps that led to a larger marking and can be taken again
/// and again, which shows that sooner than storing the markings would.
void TangibleChain::refuse_if_endless(StateId id) {
    std::vector<Marking> path;
    for (; id != kNoState && path.size() < kLongestPump; id = parents_[id])
        load(id + first_, path.emplace_back());
    std::ranges::reverse(path);
    for (std::size_t length = 1; length < path.size(); ++length) {
        for (std::size_t from = 0; from + length < path.size(); ++from) {
            if (!std::ranges::equal(path[from], path[from + length], std::less_equal<>())) continue;
            const auto cycle = std::span(path).subspan(from, length + 1);
            if (can_repeat({cycle.begin(), cycle.end()}))
                refuse_size(cycle.front(), cycle.back(), "keeps growing");
            return;
        }
    }
}

/// Whether `path` can be followed, each time from where it ended, through more markings than the limit.
bool TangibleChain::can_repeat(std::vector<Marking> path) {
    Marking gain = path.back();
    for (PlaceId p = 0; p < gain.size(); ++p) gain[p] -= path.front()[p];
    const Marking* wanted = nullptr;
    bool is_found = true;
    const TangibleSteps::Visit look = [&](const Marking& to, Arrival::Verdict verdict, double) {
        is_found = is_found || (verdict == Arrival::Verdict::open && to == *wanted);
    };
    for (std::size_t met = 0; met <= max_states_; met += path.size() - 1) {
        throw_if_interrupted();
        for (Marking& marking : path) {
            for (PlaceId p = 0; p < gain.size(); ++p) {
                if (__builtin_add_overflow(marking[p], gain[p], &marking[p])) return false;
            }
        }
        for (std::size_t i = 0; i + 1 < path.size(); ++i) {
            wanted = &path[i + 1];
            is_found = false;
            steps_.leave(path[i], look);
            if (!is_found) return false;
        }
    }
    return true;
}

void TangibleChain::refuse_size(MarkingView before, MarkingView after, std::string_view verb) const {
    PlaceId most = 0;
    for (PlaceId p = 0; p < after.size(); ++p) {
        if (after[p] - before[p] > after[most] - before[most]) most = p;
    }
    throw NoAnswer(fmt::format("the state space is past --max-states ({}), and place '{}' {}", max_states_,
                               net_->place_name(most), verb));
}

}  // namespace tokenrace::core
