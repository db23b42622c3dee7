#pragma once

#include <future>

#include "analysis/campaign/checkpoint.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {

struct Saving {
    std::string path;  ///< Empty for no file.
    bool resumes = true;
    double seconds = 0;  ///< Between saves.
};

/// Looks after a campaign's checkpoint file.
class Saver {
public:
    explicit Saver(Saving saving) : saving_(std::move(saving)) {}

    /// Where the campaign starts: when it `resumes`, from the file if there is one. Otherwise an unfinished
    /// file is moved aside.
    [[nodiscard]] std::vector<Progress> start(std::vector<Group>& groups, Session& session);
    /// Throws InputError with the file's name and `reason`.
    [[noreturn]] void refuse(std::string_view reason) const;

    /// Whether it is time to save again. Throws InputError when the last save failed.
    [[nodiscard]] bool is_due();
    /// Writes the file on a thread of its own.
    void save(std::vector<Progress> progress, bool finished);
    /// Waits for the last save. Throws InputError when it failed.
    void flush();

    [[nodiscard]] bool has_file() const { return !saving_.path.empty(); }
    /// How many saves there were, and how long they took with the writing.
    [[nodiscard]] Json performance() const { return {{"saves", saves_}, {"seconds", seconds_}}; }

private:
    Saving saving_;
    std::string fingerprint_;
    Stopwatch since_save_;
    double interval_ = 0;  // the first save comes at once, to show that the file can be written
    std::future<std::pair<double, double>> writing_;  // gives the seconds to make the text, and in all
    std::uint64_t saves_ = 0;
    double seconds_ = 0;
};

}  // namespace tokenrace::core
