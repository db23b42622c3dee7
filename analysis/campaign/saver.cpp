#include "analysis/campaign/saver.hpp"

#include <fmt/format.h>

#include "engine/support/version.hpp"
#include "io/text/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// A large checkpoint is saved less often, so that making it takes at most this share of one core.
constexpr double kMostSavingShare = 0.01;
constexpr std::size_t kMaxCheckpointBytes = std::size_t{2} << 30;

}  // namespace

std::vector<Progress> Saver::start(std::vector<Group>& groups, Session& session) {
    std::vector<Progress> fresh;
    fresh.reserve(groups.size());
    for (const Group& group : groups) fresh.push_back({runs_asked(group.requests.front())});
    if (!has_file()) return fresh;
    Fingerprinter fingerprinter(session);
    fingerprint_ = fingerprinter.of(groups);
    std::error_code failure;
    if (!std::filesystem::exists(saving_.path, failure)) return fresh;
    if (!std::filesystem::is_regular_file(saving_.path, failure)) refuse("it is not a plain file");
    const std::string text = read_file(saving_.path, kMaxCheckpointBytes);
    try {
        Checkpoint saved = parse_checkpoint(text);
        if (saving_.resumes) {
            std::vector<Progress> progress = continued(groups, std::move(saved), fingerprinter);
            fingerprint_ = fingerprinter.of(groups);
            return progress;
        }
        if (saved.finished) return fresh;
    } catch (const InputError& error) {
        if (saving_.resumes) refuse(error.what());
    }
    const std::string aside = saving_.path + ".previous";
    std::filesystem::rename(saving_.path, aside, failure);
    if (failure) throw InputError(fmt::format("{}: cannot write it: {}", aside, failure.message()));
    session.tell(fmt::format("starting afresh without --resume. The unfinished checkpoint is now {}", aside));
    return fresh;
}

void Saver::refuse(std::string_view reason) const {
    throw InputError(fmt::format("{}: cannot continue from this checkpoint: {}. Remove it to start afresh.",
                                 saving_.path, reason));
}

bool Saver::is_due() {
    if (writing_.valid() && writing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
        return false;
    flush();
    return has_file() && since_save_.seconds() >= interval_;
}

void Saver::save(std::vector<Progress> progress, bool finished) {
    flush();
    since_save_ = {};
    Checkpoint checkpoint{std::string(version()), fingerprint_, finished, std::move(progress)};
    writing_ = std::async(std::launch::async, [path = saving_.path, checkpoint = std::move(checkpoint)] {
        const Stopwatch watch;
        const std::string text = checkpoint_text(checkpoint);
        const double seconds = watch.seconds();
        write_file(path, text);
        return std::pair(seconds, watch.seconds());
    });
}

void Saver::flush() {
    if (!writing_.valid()) return;
    const auto [making, all] = writing_.get();
    interval_ = std::max(saving_.seconds, making / kMostSavingShare);
    ++saves_;
    seconds_ += all;
}

}  // namespace tokenrace::core
