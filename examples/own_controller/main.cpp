// Builds a net in code, plans on it, and compares a controller of our own with two built-in ones.
#include <iomanip>
#include <iostream>
#include <tokenrace/tokenrace.hpp>

namespace {

using namespace tokenrace;

constexpr Tokens kParts = 6;

/// Parts go to a fast machine that jams, or to a slow one that does not.
struct Cell {
    Model model;
    PlaceId raw = model.add_place("raw", kParts);
    PlaceId fast_free = model.add_place("fast_free", 1);
    PlaceId slow_free = model.add_place("slow_free", 1);
    PlaceId on_fast = model.add_place("on_fast");
    PlaceId on_slow = model.add_place("on_slow");
    PlaceId jammed = model.add_place("jammed");
    PlaceId done = model.add_place("done");
    TransitionId load_slow = model.add_transition({"load_slow", {{raw}, {slow_free}}, {{on_slow}}, {}});

    Cell() {
        model.add_transition({"load_fast", {{raw}, {fast_free}}, {{on_fast}}, {}});
        model.add_transition({"finish_fast", {{on_fast}}, {{done}, {fast_free}}, {Law::delay, {2}}});
        model.add_transition({"finish_slow", {{on_slow}}, {{done}, {slow_free}}, {Law::delay, {7}}});
        model.add_transition({"jam", {{on_fast}}, {{jammed}}, {Law::exponential, {0.1}}});
        model.add_transition({"clear", {{jammed}}, {{on_fast}}, {Law::exponential, {0.25}}});
        model.goal = {Goal::Kind::at_least, {{done, kParts}}};
    }
};

/// Fires whatever is due first, but keeps the last two parts off the slow machine.
CustomController spare_the_last_parts(const Cell& cell) {
    return
        [raw = cell.raw, load_slow = cell.load_slow](const Observation& seen) -> std::optional<TransitionId> {
            const Choice* first = nullptr;
            for (const Choice& choice : seen.choices) {
                if (choice.transition == load_slow && seen.marking[raw] <= 2) continue;
                if (first == nullptr || choice.wait < first->wait) first = &choice;
            }
            if (first == nullptr) return std::nullopt;
            return first->transition;
        };
}

std::ostream& operator<<(std::ostream& out, const Interval& interval) {
    return out << interval.value << " [" << interval.low << ", " << interval.high << "]";
}

void print_comparison(const Cell& cell, const char* name, BuiltInController rival) {
    const Comparison result = compare(cell.model, spare_the_last_parts(cell), rival);
    if (!result.first.duration || !result.second.duration || !result.difference)
        throw NoAnswer("no run finished");
    std::cout << "ours " << result.first.duration->mean << ", " << name << ' ' << result.second.duration->mean
              << ", difference " << *result.difference << '\n';
}

}  // namespace

int main() {
    try {
        const Cell cell;
        const Plan best = plan(cell.model);
        std::cout << std::fixed << std::setprecision(2) << "The shortest plan takes " << best.makespan
                  << ", and a jam disturbs it with probability "
                  << assess_risk(cell.model, best.firings).exact.value_or(1) << ".\n";
        print_comparison(cell, "mpc", BuiltInController::mpc);
        print_comparison(cell, "optimal", BuiltInController::optimal);
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
