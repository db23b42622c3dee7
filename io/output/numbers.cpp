#include "io/output/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tokenrace::core {

std::string number_text(double value) {
    if (value == 0) return "0";
    if (value == std::floor(value) && std::abs(value) < 1e15) return fmt::format("{:.0f}", value);
    return fmt::format("{:.6g}", value);
}

std::string count_text(std::uint64_t count) {
    std::string text = std::to_string(count);
    for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
    return text;
}

std::string count_text(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count_text(count), noun, count == 1 ? "" : "s");
}

std::string interval_text(double value, double low, double high) {
    const double half = (high - low) / 2;
    if (!(half > 0) || !std::isfinite(half)) return number_text(value);
    const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(half))), 0, 12);
    const bool is_centred = std::abs(low + half - value) <= 0.1 * half;
    if (std::max(-low, high) < 1e-5) {
        const int digits = static_cast<int>(std::clamp(std::log10(std::abs(value) / half) + 2, 2.0, 9.0));
        return is_centred && value != 0 ? fmt::format("{:.{}e} ± {:.1e}", value, digits - 1, half)
                                        : fmt::format("{:.{}g} [{:.2g}, {:.2g}]", value, digits, low, high);
    }
    if (is_centred) {
        return fmt::format("{:.{}f} ± {:.{}f}", value, decimals, half, decimals);
    }
    const auto rounded = [&](double x) {
        return x == std::floor(x) ? number_text(x) : fmt::format("{:.{}f}", x, decimals);
    };
    return fmt::format("{} [{}, {}]", rounded(value), rounded(low), rounded(high));
}

}  // namespace tokenrace::core
