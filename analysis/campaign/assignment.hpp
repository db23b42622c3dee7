// A campaign is a list of groups. Each is opened, run in slices and finished, by any thread or rank.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/results/answer.hpp"

namespace tokenrace::core {

/// Turns a request into its experiment, on whichever thread or rank needs it.
using Preparer = std::function<Experiment<Answer>(const Request&, Session&)>;

/// Requests whose arms are run as one batch.
struct Group {
    std::vector<Request> requests;
    std::vector<std::string> origins;  ///< By request, what goes in front of an error: "study.toml:14: ".
    std::vector<Batch::Pair> pairs;    ///< Requests whose durations are compared.
};

/// Calls `work`, and puts `origin` in front of its InputError.
template <class Work>
auto blamed_on(const std::string& origin, Work work) {
    try {
        return work();
    } catch (const InputError& error) {
        throw InputError(origin + error.what());
    }
}

/// Whether the command's experiments can have arms.
[[nodiscard]] inline bool replicates(const Request& request) {
    return request.spec().option("runs") != nullptr;
}

/// The text of `--runs`; empty when `--precision` alone decides.
[[nodiscard]] inline std::string runs_asked(const Request& request) {
    Request::Options spelling = request.spelling();
    return spelling.contains("runs") ? spelling["runs"].front() : "";
}

/// What the dispatcher must know of a prepared request.
struct ExperimentShape {
    std::size_t arms = 0;
    Stopping stopping;
};

/// The failed run of the lowest number among an experiment's arms; null when none failed.
[[nodiscard]] inline const RunFailure* failure_in(const BatchTally& tally, std::size_t first_arm,
                                                  std::size_t arms) {
    const RunFailure* lowest = nullptr;
    for (const auto& [arm, failure] : tally.failures) {
        if (arm < first_arm || arm >= first_arm + arms) continue;
        if (lowest == nullptr || failure.run < lowest->run) lowest = &failure;
    }
    return lowest;
}

struct Assignment {
    enum class Kind : std::uint8_t {
        open,    ///< Prepare the group, and check that `tally` can be continued.
        slice,   ///< Do `count` runs from `first`, on the arms that are `active`.
        finish,  ///< Make the answer from `tally`.
    };
    Kind kind = Kind::open;
    std::size_t group = 0;
    std::uint64_t first = 0;  ///< For `open`, the runs that `tally` covers.
    std::uint64_t count = 0;
    std::vector<bool> active;
    BatchTally tally;
};

struct Reply {
    Status status = Status::answered;  ///< Any other ends the campaign, for the reason in `error`.
    std::string error;
    bool refuses_checkpoint = false;
    std::vector<std::string> warnings;
    std::vector<ExperimentShape> experiments;  ///< For `open`.
    BatchTally tally;                          ///< For `slice`, like `seconds`.
    double seconds = 0;
    Json answer;  ///< For `finish`: {"results": one for each request, "differences": one for each pair}.
    std::size_t runs_at_once = 1;  ///< For `slice`: fewer take a thread as long.
    std::exception_ptr thrown;     ///< The cause of `error`, when it came about in this process.
};

/// How far a group has come, in the form in which it is saved.
struct Progress {
    std::string asked;  ///< As `runs_asked` gives it.
    std::uint64_t runs = 0;
    std::string tally;  ///< Of the runs from 0 to `runs`, as `tally_text` gives it. Empty if it was not kept.
    Json answer;        ///< Null until the group is finished.
};

}  // namespace tokenrace::core
