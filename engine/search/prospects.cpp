#include "engine/search/prospects.hpp"

namespace tokenrace::core {

Prospects::Prospects(const Net& net, std::size_t max_states)
    : net_(&net), max_states_(max_states), unaided_(net, max_states) {}

GoalSearch& Prospects::aided() {
    if (net_->uncontrollables().empty()) return unaided_;
    if (!aided_) {
        awaiting_ = std::make_unique<Net>(awaiting_net(*net_));
        aided_ = std::make_unique<GoalSearch>(*awaiting_, max_states_);
    }
    return *aided_;
}

Prospect Prospects::of(MarkingView marking) {
    const Verdict alone = unaided_.reaches_goal(marking, Effort::full);
    if (alone == Verdict::yes) return Prospect::legal;
    const Verdict helped = aided().reaches_goal(marking, Effort::full);
    if (helped == Verdict::no) return Prospect::dead;
    return alone == Verdict::no && helped == Verdict::yes ? Prospect::awaited : Prospect::unknown;
}

std::vector<TransitionId> Prospects::way_to_goal(MarkingView marking) {
    const bool is_legal = unaided_.reaches_goal(marking, Effort::full) == Verdict::yes;
    return (is_legal ? unaided_ : aided()).way_to_goal(marking);
}

}  // namespace tokenrace::core
