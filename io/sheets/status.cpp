#include "io/sheets/status.hpp"

#include <algorithm>

#include "io/sheets/values.hpp"
#include "io/sheets/words.hpp"

namespace tokenrace::core {
namespace {

/// SAP lists several states in a cell, as in "REL PCNF", so any word counts.
class StatusWords {
public:
    explicit StatusWords(std::string_view text) : words_(words_of(text)) {}
    bool operator()(std::string_view list) const {
        return std::ranges::any_of(words_, [&](const std::string& word) { return is_listed(list, word); });
    }

private:
    std::vector<std::string> words_;
};

}  // namespace

StepStatus progress_of(std::string_view status) {
    if (is_blank_value(status)) return StepStatus::unstated;
    const StatusWords says(status);
    if (says("not nicht non to be")) return StepStatus::open;
    if (says("cancelled canceled cancel deleted dlt void scrapped skipped storniert"))
        return StepStatus::cancelled;
    if (says("hold held onhold blocked suspended gesperrt")) return StepStatus::held;
    if (says("partial partially partly pcnf pdlv")) return StepStatus::running;
    // SAP's OPGN and its like say nothing of progress, and an order is "confirmed" long before it is made.
    if (says("done complete completed finished closed ended shipped delivered cnf teco dlv fertig erledigt "
             "abgeschlossen termine terminado ✓ ✔") &&
        !says("setup material")) {
        return StepStatus::done;
    }
    if (says("progress inprogress process running started wip working ongoing underway lauft arbeit cours"))
        return StepStatus::running;
    return says(
               "open new planned released rel crtd created ready waiting pending queued queue scheduled firm "
               "confirmed approved draft todo active paused incomplete unfinished offen freigegeben")
               ? StepStatus::open
               : StepStatus::unknown;
}

MachineState machine_state_of(std::string_view status) {
    if (is_blank_value(status)) return MachineState::up;
    const StatusWords says(status);
    if (says("gone sold retired removed scrapped decommissioned inactive")) return MachineState::gone;
    if (says("down broken breakdown failed fault repair maintenance offline unavailable out not defekt "
             "storung"))
        return MachineState::down;
    return says("up ok available active running idle operational online working busy ready use service")
               ? MachineState::up
               : MachineState::unknown;
}

std::optional<bool> truth_of(std::string_view text) {
    const std::string word = name_key(text);
    if (is_blank_value(text) || is_listed("no n false 0 nein falsch", word)) return false;
    return is_listed("yes y x true 1 ja wahr done ✓ ✔", word) ? std::optional(true) : std::nullopt;
}

std::optional<double> weight_of_priority(std::string_view text) {
    const StatusWords says(text);
    if (says("not")) return std::nullopt;
    if (const std::string word = name_key(text); is_listed("y yes x true n no false", word))
        return truth_of(word) == true ? 4 : 1;  // under "Rush?"
    if (says("urgent rush critical hot expedite")) return 4;
    if (says("high")) return 2;
    if (says("normal medium standard")) return 1;
    return says("low") ? std::optional(0.5) : std::nullopt;
}

}  // namespace tokenrace::core
