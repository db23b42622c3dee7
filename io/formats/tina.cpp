// The grammar is that of the "formats" page of TINA's manual. A net is the sum of its declarations.
#include "io/formats/tina.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "engine/support/limits.hpp"
#include "io/formats/tina_priorities.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr std::array<std::string_view, 6> kTinaKeywords{"net", "tr", "pl", "pr", "nt", "lb"};

bool is_tina_keyword(std::string_view word) {
    return std::ranges::find(kTinaKeywords, word) != kTinaKeywords.end();
}

bool is_tina_letter(char letter) {
    return (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
           (letter >= 'A' && letter <= 'Z') || letter == '_' || letter == '\'' || (letter & 0x80) != 0;
}

class TinaScanner {
public:
    explicit TinaScanner(const Source& source) : source_(&source), text_(source.text) { skip_blanks(); }

    /// Of the last token that was taken.
    [[nodiscard]] std::size_t line() const { return token_line_; }
    [[nodiscard]] bool at_end() const { return at_ == text_.size(); }
    [[nodiscard]] bool at_name() const {
        return !at_end() && (text_[at_] == '{' || (!word().empty() && !is_tina_keyword(word())));
    }

    bool take(std::string_view token) {
        if (is_tina_letter(token[0]) ? word() != token : !text_.substr(at_).starts_with(token)) return false;
        advance(token.size());
        return true;
    }

    void expect(std::string_view token) {
        if (!take(token)) fail_expecting(fmt::format("'{}'", token));
    }

    std::string name() {
        const std::string_view plain = word();
        if (!plain.empty()) {
            advance(plain.size());
            return std::string(plain);
        }
        if (!at_name()) fail_expecting("a name");
        std::string result;
        for (std::size_t i = at_ + 1; i < text_.size(); ++i) {
            if (text_[i] == '}') {
                advance(i + 1 - at_);
                return on_one_line(result);
            }
            if (text_[i] == '\\' && i + 1 < text_.size()) ++i;
            result += text_[i];
        }
        source_->fail(line_, "a name in braces is not closed");
    }

    /// Digits, then perhaps one of K, M, G, T, P and E for a power of a thousand.
    double number() {
        std::string_view digits = word();
        const std::size_t prefix = std::string_view("KMGTPE").find(digits.empty() ? ' ' : digits.back());
        const double scale = prefix == std::string_view::npos ? 1 : std::pow(1e3, prefix + 1);
        if (scale > 1) digits.remove_suffix(1);
        const auto value = parse_number(digits);
        if (!value || digits.find_first_not_of("0123456789") != std::string_view::npos) {
            fail_expecting("a whole number");
        }
        advance(word().size());
        return *value * scale;
    }

    [[noreturn]] void fail_expecting(std::string_view wanted) const {
        const std::string_view rest = text_.substr(at_, text_.find('\n', at_) - at_);
        source_->fail(at_end() ? token_line_ : line_,
                      fmt::format("TINA's format needs {} where the file {}", wanted,
                                  at_end() ? "ends" : fmt::format("has '{}'", shortened(rest))));
    }

private:
    [[nodiscard]] std::string_view word() const {
        const std::string_view rest = text_.substr(at_);
        std::size_t end = 0;
        while (end < rest.size() && is_tina_letter(rest[end]) && !rest.substr(end).starts_with(kNoBreakSpace))
            ++end;
        return rest.substr(0, end);
    }

    void advance(std::size_t count) {
        token_line_ = line_;
        line_ += std::ranges::count(text_.substr(at_, count), '\n');
        at_ += count;
        skip_blanks();
    }

    void skip_blanks() {
        while (!at_end()) {
            if (text_[at_] == '#') {
                at_ = std::min(text_.find('\n', at_), text_.size());
            } else if (text_[at_] == ' ' || text_[at_] == '\t' || text_[at_] == '\n') {
                line_ += text_[at_++] == '\n' ? 1 : 0;
            } else if (text_.substr(at_).starts_with(kNoBreakSpace)) {
                at_ += kNoBreakSpace.size();
            } else {
                return;
            }
        }
    }

    const Source* source_;
    std::string_view text_;
    std::size_t at_ = 0, line_ = 1, token_line_ = 1;
};

class TinaReader {
public:
    explicit TinaReader(const Source& source) : in_(source), net_(source, {}) {}

    LoadedModel read() {
        while (!in_.at_end()) {
            if (in_.take("tr")) {
                read_transition();
            } else if (in_.take("pl")) {
                read_place();
            } else if (in_.take("pr")) {
                read_priority();
            } else if (in_.take("net")) {
                net_.model().name = in_.name();
            } else if (in_.take("lb") || in_.take("nt")) {
                while (in_.at_name()) in_.name();
            } else {
                in_.fail_expecting("one of tr, pl, pr, nt, lb and net");
            }
        }
        std::vector<bool> delayed;
        for (TransitionId t = 0; t < intervals_.size(); ++t) {
            const FiringInterval& interval = intervals_[t].interval;
            net_.set_interval(t, site_of(t, intervals_[t].line), interval);
            delayed.push_back(interval.low > 0 || interval.low_open);
        }
        apply_tina_priorities(rankings_, delayed, net_);
        return net_.finish();
    }

private:
    struct Timed {
        FiringInterval interval;
        std::size_t line;
    };

    Site site_of(TransitionId t, std::size_t line) {
        return {line, fmt::format("transition '{}'", shortened(net_.transition(t).name))};
    }

    PlaceId place() {
        const auto [entry, added] = places_.try_emplace(in_.name());
        if (added) entry->second = net_.add_place(in_.line(), entry->first);
        return entry->second;
    }

    TransitionId transition() {
        const auto [entry, added] = transitions_.try_emplace(in_.name());
        if (added) {
            entry->second = net_.add_transition(in_.line(), entry->first);
            intervals_.push_back({{}, in_.line()});
        }
        return entry->second;
    }

    Tokens tokens(double value) {
        if (value > static_cast<double>(kMaxTokens)) {
            net_.fail({in_.line(), fmt::to_string(value)},
                      fmt::format("is past the limit of {} tokens", kMaxTokens));
        }
        return static_cast<Tokens>(value);
    }

    void read_arc(PlaceId p, TransitionId t, bool to_place) {
        Transition& joined = net_.transition(t);
        if (!to_place && in_.take("!")) net_.refuse(site_of(t, in_.line()), "a stopwatch arc");
        if (!to_place && in_.take("?")) {
            const bool inhibits = in_.take("-");
            const Tokens weight = tokens(in_.number());
            if (inhibits && weight == 0) net_.refuse(site_of(t, in_.line()), "an inhibitor arc of weight 0");
            (inhibits ? joined.inhibitors : joined.reads).push_back({p, weight});
        } else {
            (to_place ? joined.outputs : joined.inputs)
                .push_back({p, in_.take("*") ? tokens(in_.number()) : 1});
        }
    }

    /// "a b -> c d", or nothing. `read_one` is told whether it stands after the arrow.
    template <class ReadOne>
    void read_sides(ReadOne read_one) {
        const bool has_inputs = in_.at_name();
        while (in_.at_name()) read_one(false);
        if (has_inputs) {
            in_.expect("->");
        } else if (!in_.take("->")) {
            return;
        }
        while (in_.at_name()) read_one(true);
    }

    /// Several intervals of one transition are intersected.
    void read_interval(Timed& timed, bool low_open) {
        FiringInterval& all = timed.interval;
        timed.line = in_.line();
        const double low = in_.number();
        if (low > all.low || (low == all.low && low_open))
            std::tie(all.low, all.low_open) = std::pair(low, low_open);
        in_.expect(",");
        if (in_.take("w")) return in_.expect("[");
        const double high = in_.number();
        const bool high_open = in_.take("[");
        if (!high_open) in_.expect("]");
        if (high < all.high || (high == all.high && high_open)) {
            std::tie(all.high, all.high_open) = std::pair(high, high_open);
        }
    }

    void read_transition() {
        const TransitionId t = transition();
        while (in_.take(":")) in_.name();
        for (bool open = in_.take("]"); open || in_.take("["); open = in_.take("]"))
            read_interval(intervals_[t], open);
        read_sides([&](bool after_arrow) { read_arc(place(), t, after_arrow); });
    }

    void read_place() {
        const PlaceId p = place();
        while (in_.take(":")) in_.name();
        while (in_.take("(")) {
            Tokens& initial = net_.model().places[p].tokens;
            initial = tokens(initial + in_.number());
            in_.expect(")");
        }
        read_sides([&](bool after_arrow) { read_arc(p, transition(), !after_arrow); });
    }

    void read_priority() {
        TinaRanking ranking{{}, {}, in_.line()};
        const auto read_list = [&](std::vector<TransitionId>& list) {
            do list.push_back(transition());
            while (in_.at_name());
        };
        read_list(ranking.high);
        const bool ascending = in_.take("<");
        if (!ascending) in_.expect(">");
        read_list(ranking.low);
        if (ascending) std::swap(ranking.high, ranking.low);
        rankings_.push_back(std::move(ranking));
    }

    TinaScanner in_;
    NetImport net_;
    std::unordered_map<std::string, PlaceId> places_;
    std::unordered_map<std::string, TransitionId> transitions_;
    std::vector<Timed> intervals_;
    std::vector<TinaRanking> rankings_;
};

}  // namespace

bool is_tina(const Source& source) {
    TinaScanner in(source);
    const bool named = in.take("net");
    // A table's title may start with any word, so a declaration of a node must be there too.
    if (named) {
        return std::ranges::any_of(
            std::array{"\ntr ", "\npl ", "\ntr\t", "\npl\t", " -> "},
            [&](const char* sign) { return source.text.find(sign) != std::string::npos; });
    }
    return std::ranges::any_of(kTinaKeywords, [&](std::string_view keyword) { return in.take(keyword); }) &&
           in.at_name();
}

LoadedModel read_tina(const Source& source) {
    return TinaReader(source).read();
}

}  // namespace tokenrace::core
