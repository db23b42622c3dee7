// A result as a front end shows it.
#pragma once

#include "io/options/request.hpp"
#include "io/output/document.hpp"
#include "io/output/json.hpp"
#include "io/plant/problem.hpp"

namespace tokenrace::core {

enum class Status : int { answered = 0, no_answer = 1, bad_input = 2, interrupted = 130 };

inline constexpr const char* kOutOfMemory = "out of memory";

struct Answer {
    Json json = Json::object();
    Document document;
    Status status = Status::answered;
    /// What a report shows in place of `document`, where it differs.
    std::optional<Document> page;

    /// Status 1, with whatever is known so far.
    void give_up(const std::string& reason) {
        json["error"] = reason;
        status = Status::no_answer;
    }
};

/// An answer that holds what is needed to repeat it, and the warnings so far.
[[nodiscard]] Answer start_answer(const Problem& problem, const Request& request);

/// `json` with the keys that every result has. Call it where the threads are those of the work.
[[nodiscard]] Json stamped(const Json& json, double seconds);

/// The document as a page shows it: with a title and a headline in any case, the warnings and the command.
[[nodiscard]] Document page_of(const Request& request, const Answer& answer);

}  // namespace tokenrace::core
