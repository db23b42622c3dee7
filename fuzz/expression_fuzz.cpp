#include <cmath>

#include "fuzz/checks.hpp"
#include "io/text/expression.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    if (bytes.empty()) return;
    const Parameters parameters{{"n", 3}, {"a", 0.5}, {"set-up", 2}};
    const PlaceIndex places{{"a", 0}, {"b", 1}, {"a-b", 2}, {"raw part", 3}, {"2", 4}, {"it's", 5}};
    const std::string text = bytes.substr(1);
    if (bytes[0] % 4 == 0) require(!std::isnan(evaluate(text, parameters)), "a value is a number");
    if (bytes[0] % 4 == 1) {
        for (const Arc& arc : parse_sum(text, places, parameters))
            require(arc.weight >= 0, "no weight is negative");
    }
    if (bytes[0] % 4 == 2) static_cast<void>(parse_constraint(text, places, parameters));
    if (bytes[0] % 4 == 3) static_cast<void>(parse_law(text, parameters));
}

}  // namespace tokenrace::core
