#include "io/text/route.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

struct RouteOperator {
    std::string_view sign;
    Route::Kind kind;
};

constexpr std::array<RouteOperator, 4> kRouteOperators{{{"->", Route::Kind::sequence},
                                                        {"→", Route::Kind::sequence},
                                                        {"|", Route::Kind::choice},
                                                        {"&", Route::Kind::parallel}}};

const RouteOperator* route_operator_at(std::string_view text) {
    for (const RouteOperator& candidate : kRouteOperators) {
        if (text.starts_with(candidate.sign)) return &candidate;
    }
    return nullptr;
}

class RouteReader {
public:
    RouteReader(std::string_view text, const ShopNames& operations)
        : rest_(trimmed(text)), operations_(operations) {}

    Route read() {
        if (rest_.empty()) throw InputError("is empty");
        Route route = group(0);
        if (rest_.starts_with(')'))
            throw InputError(fmt::format("closes a bracket that is not open, {}", here()));
        if (!rest_.empty()) fail_for_operator();
        return route;
    }

private:
    [[nodiscard]] std::string here() const {
        return rest_.empty() ? "at its end" : fmt::format("at \"{}\"", shortened(rest_));
    }
    [[noreturn]] void fail_for_operator() const {
        throw InputError(fmt::format("lacks one of ->, | and & {}", here()));
    }
    void skip(std::size_t bytes) { rest_ = trimmed(rest_.substr(bytes)); }

    Route group(int depth) {
        if (depth > kMaxNesting)
            throw InputError(fmt::format("nests past the limit of {} levels", kMaxNesting));
        Route route;
        route.parts.push_back(item(depth));
        const RouteOperator* first = route_operator_at(rest_);
        if (first == nullptr) return std::move(route.parts.front());
        route.kind = first->kind;
        while (const RouteOperator* next = route_operator_at(rest_)) {
            if (next->kind != first->kind) {
                throw InputError(
                    fmt::format("mixes {0} and {1} {2}. Say which comes first with brackets: (a {0} b) {1} "
                                "c, or a {0} (b {1} c)",
                                first->sign, next->sign, here()));
            }
            skip(next->sign.size());
            route.parts.push_back(item(depth));
        }
        return route;
    }

    Route item(int depth) {
        if (!rest_.starts_with('(')) return operation();
        const std::string opening = here();
        skip(1);
        Route inner = group(depth + 1);
        if (rest_.empty()) throw InputError(fmt::format("has an unclosed bracket {}", opening));
        if (!rest_.starts_with(')')) fail_for_operator();
        skip(1);
        return inner;
    }

    std::string_view name() {
        std::size_t end = 0;
        if (rest_.starts_with('\'')) {
            end = rest_.find('\'', 1);
            if (end == std::string_view::npos)
                throw InputError(fmt::format("has an unclosed quote {}", here()));
            const std::string_view quoted = rest_.substr(1, end - 1);
            skip(end + 1);
            return quoted;
        }
        while (end < rest_.size() && rest_[end] != '(' && rest_[end] != ')' &&
               route_operator_at(rest_.substr(end)) == nullptr) {
            ++end;
        }
        if (end == 0) throw InputError(fmt::format("lacks an operation {}", here()));
        const std::string_view word = trimmed(rest_.substr(0, end));
        skip(end);
        return word;
    }

    Route operation() {
        if (++steps_ > kMaxTransitions)
            throw InputError(fmt::format("is past the limit of {} operations", kMaxTransitions));
        const std::string_view word = name();
        const auto found = operations_.find(word);
        if (found == operations_.end()) {
            throw InputError(fmt::format("names '{}', which is not an operation.{}", shortened(word),
                                         word.find(',') != std::string_view::npos
                                             ? " Operations are joined by ->, | and &."
                                             : nearest_shop_name(word, operations_)));
        }
        return {Route::Kind::operation, found->second, {}};
    }

    std::string_view rest_;
    const ShopNames& operations_;
    std::size_t steps_ = 0;
};

}  // namespace

Route parse_route(std::string_view text, const ShopNames& operations) {
    return RouteReader(text, operations).read();
}

std::string nearest_shop_name(std::string_view name, const ShopNames& names) {
    std::vector<std::string> known;
    for (const auto& entry : names) known.push_back(entry.first);
    return did_you_mean(name, known);
}

}  // namespace tokenrace::core
