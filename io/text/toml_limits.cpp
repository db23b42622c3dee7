#include "io/text/toml_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMaxTomlValues = 2'000'000;
constexpr std::size_t kMaxTomlHeaders = 250'000;
constexpr std::size_t kMaxTomlKeyDots = 100'000;

/// The position of the last character of the string that opens at `start`.
std::size_t end_of_toml_string(std::string_view text, std::size_t start) {
    const char quote = text[start];
    const std::string triple(3, quote);
    const bool multiline = text.substr(start).starts_with(triple);
    for (std::size_t i = start + (multiline ? 3 : 1); i < text.size(); ++i) {
        if (text[i] == '\\' && quote == '"') {
            ++i;
        } else if (!multiline && (text[i] == quote || text[i] == '\n')) {
            return i;
        } else if (multiline && text.substr(i).starts_with(triple)) {
            return std::min(text.find_first_not_of(quote, i), text.size()) - 1;
        }
    }
    return text.size();
}

class TomlScanner {
public:
    explicit TomlScanner(const Source& source) : source_(&source), text_(source.text) {}

    void scan() {
        for (; at_ < text_.size(); ++at_) {
            const char letter = text_[at_];
            if (letter == '"' || letter == '\'') {
                at_ = end_of_toml_string(text_, at_);
            } else if (letter == '#') {
                at_ = std::min(text_.find('\n', at_), text_.size()) - 1;
            } else {
                see(letter);
            }
        }
    }

private:
    struct Bracket {
        char letter;
        std::size_t depth;
    };

    void see(char letter) {
        if (letter == '\n' && open_.empty()) {
            if (in_header_) header_depth_ = depth_;
            depth_ = header_depth_;
            in_header_ = false;
            in_key_ = true;
        } else if (letter == '[' && in_key_ && open_.empty()) {
            if (!in_header_) count(headers_, kMaxTomlHeaders, "table headers");
            in_header_ = true;
            depth_ = 1;
        } else if (letter == '[' || letter == '{') {
            deepen();
            open_.push_back({letter, depth_});
            in_key_ = letter == '{';
        } else if ((letter == ']' || letter == '}') && !open_.empty()) {
            depth_ = open_.back().depth - 1;
            open_.pop_back();
            in_key_ = false;
        } else if (letter == ',' && !open_.empty()) {
            depth_ = open_.back().depth;
            in_key_ = open_.back().letter == '{';
            if (!in_key_) count(values_, kMaxTomlValues, "values");
        } else if (letter == '=') {
            count(values_, kMaxTomlValues, "values");
            in_key_ = false;
        } else if (letter == '.' && in_key_) {
            deepen();
            if (!in_header_) count(key_dots_, kMaxTomlKeyDots, "dots in keys");
        }
    }

    void deepen() {
        count(depth_, kMaxNesting, "levels of nesting");
        count(tables_, kMaxTomlValues, "tables and lists");
    }

    void count(std::size_t& counter, std::size_t most, std::string_view what) const {
        if (++counter <= most) return;
        source_->fail(source_->line_at(at_), fmt::format("the file is past the limit of {} {}", most, what));
    }

    const Source* source_;
    std::string_view text_;
    std::size_t at_ = 0;
    std::vector<Bracket> open_;
    std::size_t depth_ = 0, header_depth_ = 0;
    std::size_t values_ = 0, tables_ = 0, headers_ = 0, key_dots_ = 0;
    bool in_key_ = true, in_header_ = false;
};

}  // namespace

void check_toml_limits(const Source& source) {
    TomlScanner(source).scan();
}

}  // namespace tokenrace::core
