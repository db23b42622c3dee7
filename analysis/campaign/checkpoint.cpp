#include "analysis/campaign/checkpoint.hpp"

#include <fmt/format.h>

#include "engine/support/unpolled.hpp"
#include "io/output/numbers.hpp"
#include "io/plant/load.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kDeepestCheckpoint = 32;
constexpr const char* kDamaged = "it is damaged";

std::string seal_opening(int format, std::string_view checksum) {
    return fmt::format(R"({{"format":{},"checksum":"{}","checkpoint":)", format, checksum);
}
constexpr std::string_view kSealClosing = "}\n";

/// The format and the content.
std::pair<int, std::string_view> unsealed(std::string_view text) {
    for (int format = 1; format <= kCheckpointFormat; ++format) {
        if (!text.starts_with(fmt::format(R"({{"format":{},)", format))) continue;
        const std::size_t start = seal_opening(format, fingerprint("")).size();
        if (text.size() < start + kSealClosing.size()) throw InputError(kDamaged);
        const std::string_view content = text.substr(start, text.size() - start - kSealClosing.size());
        if (text != sealed_checkpoint(content, format)) throw InputError(kDamaged);
        return {format, content};
    }
    throw InputError(
        fmt::format("it is not a checkpoint of format {} or before, or it is damaged", kCheckpointFormat));
}

/// An answer that ran out of memory is not saved, since the next try may have more.
bool is_lasting(const Json& answer) {
    return !answer.is_null() && std::ranges::none_of(answer.at("results"), [](const Json& result) {
        return result.contains("error") && result.at("error") == kOutOfMemory;
    });
}

bool answer_fits(const Json& answer, const Group& group) {
    const auto lists = [&](const char* key, std::size_t size) {
        return answer.contains(key) && answer.at(key).is_array() && answer.at(key).size() == size;
    };
    return lists("results", group.requests.size()) && lists("differences", group.pairs.size()) &&
           std::ranges::all_of(answer.at("results"), [](const Json& result) { return result.is_object(); });
}

}  // namespace

std::string checkpoint_text(const Checkpoint& checkpoint) {
    Json groups = Json::array();
    for (const Progress& group : checkpoint.groups) {
        groups.push_back({{"asked", group.asked},
                          {"runs", group.runs},
                          {"tally", group.tally},
                          {"answer", is_lasting(group.answer) ? group.answer : Json()}});
    }
    const Json content{{"version", checkpoint.version},
                       {"fingerprint", checkpoint.fingerprint},
                       {"finished", checkpoint.finished},
                       {"units", std::move(groups)}};
    return sealed_checkpoint(content.dump(-1, ' ', false, Json::error_handler_t::replace));
}

std::string sealed_checkpoint(std::string_view content, int format) {
    return seal_opening(format, fingerprint(content)).append(content).append(kSealClosing);
}

Checkpoint parse_checkpoint(std::string_view text) {
    const auto limit_depth = [](int depth, Json::parse_event_t, const Json&) {
        if (depth > kDeepestCheckpoint) throw InputError(kDamaged);
        return true;
    };
    try {
        const Unpolled parsing;
        const auto [format, sealed] = unsealed(text);
        Json content = Json::parse(sealed, limit_depth);
        Checkpoint checkpoint{content.at("version").get<std::string>(),
                              content.at("fingerprint").get<std::string>(),
                              content.at("finished").get<bool>(),
                              {},
                              format};
        for (Json& group : content.at("units")) {
            if (!group.at("runs").is_number_unsigned()) throw InputError(kDamaged);
            checkpoint.groups.push_back(
                {group.at("asked").get<std::string>(), group.at("runs").get<std::uint64_t>(),
                 group.at("tally").get<std::string>(), std::move(group.at("answer"))});
            Progress& progress = checkpoint.groups.back();
            if (progress.tally.empty()) continue;
            const BatchTally tally = parse_tally(progress.tally, format);
            if (progress.runs == 0 || tally.runs() > progress.runs) throw InputError(kDamaged);
            if (format != kCheckpointFormat) progress.tally = tally_text(tally);
        }
        return checkpoint;
    } catch (const Json::exception&) {
        throw InputError(kDamaged);
    }
}

std::vector<Progress> continued(std::vector<Group>& groups, Checkpoint saved, Fingerprinter& fingerprinter) {
    if (saved.format == 1 || fingerprinter.of(groups) != saved.fingerprint) {
        fingerprinter.give_shops_mpc(groups);
        if (saved.format == 1 ? !fingerprinter.had_in_format_1(groups, saved.fingerprint)
                              : fingerprinter.of(groups) != saved.fingerprint)
            throw InputError("it was saved for another model, other options or another seed");
    }
    if (saved.groups.size() != groups.size()) throw InputError(kDamaged);
    for (std::size_t u = 0; u < groups.size(); ++u) {
        Progress& progress = saved.groups[u];
        if (!progress.answer.is_null() && !answer_fits(progress.answer, groups[u]))
            throw InputError(kDamaged);
        const std::string before = std::exchange(progress.asked, runs_asked(groups[u].requests.front()));
        const std::optional<double> asked = parse_number(progress.asked);
        if (asked == parse_number(before)) continue;
        progress.answer = nullptr;
        if (asked && *asked < static_cast<double>(progress.runs))
            throw InputError(too_many_runs(progress.runs));
        if (progress.tally.empty()) progress.runs = 0;
    }
    return std::move(saved.groups);
}

std::string too_many_runs(std::uint64_t saved) {
    return fmt::format("it holds {}, which is more than were asked for", count_text(saved, "run"));
}

}  // namespace tokenrace::core
