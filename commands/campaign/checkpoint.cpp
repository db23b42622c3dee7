#include "commands/campaign/checkpoint.hpp"

#include <fmt/format.h>

#include "commands/campaign/tally_text.hpp"
#include "commands/problem/provenance.hpp"
#include "engine/support/version.hpp"
#include "io/output/numbers.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr int kDeepestCheckpoint = 32;
constexpr const char* kDamaged = "it is damaged";

std::string seal_opening(std::string_view checksum) {
    return fmt::format(R"({{"format":1,"checksum":"{}","checkpoint":)", checksum);
}
constexpr std::string_view kSealClosing = "}\n";

std::string_view unsealed(std::string_view text) {
    const std::size_t start = seal_opening(fingerprint("")).size();
    if (text.size() >= start + kSealClosing.size()) {
        const std::string_view content = text.substr(start, text.size() - start - kSealClosing.size());
        if (text == sealed_checkpoint(content)) return content;
    }
    throw InputError(text.starts_with(R"({"format":1,)")
                         ? kDamaged
                         : "it is not a checkpoint of format 1, or it is damaged");
}

/// An answer that ran out of memory is not saved, since the next try may have more.
bool is_lasting(const Json& answer) {
    return !answer.is_null() && std::ranges::none_of(answer.at("results"), [](const Json& result) {
        return result.contains("error") && result.at("error") == kOutOfMemory;
    });
}

bool answer_fits(const Json& answer, const Unit& unit) {
    const auto lists = [&](const char* key, std::size_t size) {
        return answer.contains(key) && answer.at(key).is_array() && answer.at(key).size() == size;
    };
    return lists("results", unit.requests.size()) && lists("differences", unit.pairs.size()) &&
           std::ranges::all_of(answer.at("results"), [](const Json& result) { return result.is_object(); });
}

}  // namespace

Checkpoint fresh_checkpoint(const std::vector<Unit>& units, Session& session) {
    Checkpoint checkpoint{std::string(version())};
    std::map<std::string, std::string> models;  // fingerprints, by path
    Json identity = Json::array();
    for (const Unit& unit : units) {
        for (const Request& request : unit.requests) {
            const auto [model, is_new] = models.try_emplace(request.arguments().at(0));
            if (is_new) model->second = fingerprint(session.source(model->first).text);
            Json options = options_in_force(request);
            options.erase("runs");
            identity.push_back(fingerprint(json_text({request.spec().name, model->second, options})));
        }
        identity.push_back(unit.pairs);
        checkpoint.units.push_back({runs_asked(unit.requests.front())});
    }
    checkpoint.fingerprint = fingerprint(identity.dump());
    return checkpoint;
}

std::string checkpoint_text(const Checkpoint& checkpoint) {
    Json units = Json::array();
    for (const Progress& unit : checkpoint.units) {
        units.push_back({{"asked", unit.asked},
                         {"runs", unit.runs},
                         {"tally", unit.tally},
                         {"answer", is_lasting(unit.answer) ? unit.answer : Json()}});
    }
    const Json content{{"version", checkpoint.version},
                       {"fingerprint", checkpoint.fingerprint},
                       {"finished", checkpoint.finished},
                       {"units", std::move(units)}};
    return sealed_checkpoint(content.dump(-1, ' ', false, Json::error_handler_t::replace));
}

std::string sealed_checkpoint(std::string_view content) {
    return seal_opening(fingerprint(content)).append(content).append(kSealClosing);
}

Checkpoint parse_checkpoint(std::string_view text) {
    const auto limit_depth = [](int depth, Json::parse_event_t, const Json&) {
        if (depth > kDeepestCheckpoint) throw InputError(kDamaged);
        return true;
    };
    try {
        Json content = Json::parse(unsealed(text), limit_depth);
        Checkpoint checkpoint{content.at("version").get<std::string>(),
                              content.at("fingerprint").get<std::string>(),
                              content.at("finished").get<bool>()};
        for (Json& unit : content.at("units")) {
            if (!unit.at("runs").is_number_unsigned()) throw InputError(kDamaged);
            checkpoint.units.push_back({unit.at("asked").get<std::string>(),
                                        unit.at("runs").get<std::uint64_t>(),
                                        unit.at("tally").get<std::string>(), std::move(unit.at("answer"))});
            const Progress& progress = checkpoint.units.back();
            if (progress.tally.empty()) continue;
            if (progress.runs == 0 || parse_tally(progress.tally).runs() > progress.runs)
                throw InputError(kDamaged);
        }
        return checkpoint;
    } catch (const Json::exception&) {
        throw InputError(kDamaged);
    }
}

std::vector<Progress> continued(const std::vector<Unit>& units, const Checkpoint& fresh, Checkpoint saved) {
    if (saved.version != fresh.version) {
        throw InputError(fmt::format("it was saved by version {}, and this is {}", shortened(saved.version),
                                     fresh.version));
    }
    if (saved.fingerprint != fresh.fingerprint || saved.units.size() != units.size()) {
        throw InputError("it was saved for another model, other options or another seed");
    }
    for (std::size_t u = 0; u < units.size(); ++u) {
        Progress& progress = saved.units[u];
        if (!progress.answer.is_null() && !answer_fits(progress.answer, units[u])) throw InputError(kDamaged);
        if (progress.asked == fresh.units[u].asked) continue;
        progress.asked = fresh.units[u].asked;
        progress.answer = nullptr;
        const std::optional<double> asked = parse_number(progress.asked);
        if (asked && *asked < static_cast<double>(progress.runs))
            throw InputError(too_many_runs(progress.runs));
        if (progress.tally.empty()) progress.runs = 0;
    }
    return std::move(saved.units);
}

std::string too_many_runs(std::uint64_t saved) {
    return fmt::format("it holds {}, which is more than were asked for", count_text(saved, "run"));
}

}  // namespace tokenrace::core
