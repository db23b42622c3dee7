// What the writers of TOML and PNML share.
#pragma once

#include "tokenrace/model.hpp"

namespace tokenrace::core {

struct WrittenField {
    const char* key;
    std::string value;
    bool is_text = false;
};

/// What differs from the defaults, arcs apart. Numbers have the fewest digits that read back the same.
[[nodiscard]] std::vector<WrittenField> written_fields(const Transition& transition);

[[nodiscard]] const char* goal_word(Goal::Kind kind);

}  // namespace tokenrace::core
