// What the solvers of Markov chains return: numbers with proven errors.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace tokenrace::core {

/// The true value lies from `lower` to `upper`, rounding included.
struct Bounded {
    double value = 0, lower = 0, upper = 0;

    [[nodiscard]] static Bounded around(double value, double error) {
        return {value, value - error, value + error};
    }
    [[nodiscard]] double error() const { return std::max(upper - value, value - lower); }
    [[nodiscard]] Bounded within(double least, double most) const {
        return {std::clamp(value, least, most), std::clamp(lower, least, most),
                std::clamp(upper, least, most)};
    }
};

/// A number for each state: its probability, or the mean time spent in it. Each is within its own `error` of
/// the truth, so that small ones are right in relative terms, but for `missing` in all that may belong
/// anywhere.
struct BoundedVector {
    std::vector<double> values, errors;
    double missing = 0;

    [[nodiscard]] Bounded operator[](std::size_t state) const {
        return {values[state], std::max(values[state] - errors[state], 0.0),
                values[state] + errors[state] + missing};
    }
};

/// A probability below this may be taken as 0. Every error allows for it.
inline constexpr double kLeastProbability = 1e-290;

/// The quotient of two positive numbers.
[[nodiscard]] inline Bounded quotient(const Bounded& a, const Bounded& b) {
    return {a.value / b.value, a.lower / b.upper * (1 - 0x1p-51),
            b.lower > 0 ? a.upper / b.lower * (1 + 0x1p-51) : HUGE_VAL};
}

/// A sum of bounded terms.
class BoundedSum {
public:
    void add(double weight, double value, double error) {
        value_ += weight * value;
        error_ += std::abs(weight) * (error + 0x1p-50 * value);
        size_ += std::abs(weight) * value;
        ++terms_;
    }
    void add(double weight, const Bounded& term) { add(weight, term.value, term.error()); }
    [[nodiscard]] Bounded result() const {
        constexpr auto kEpsilon = static_cast<double>(std::numeric_limits<long double>::epsilon());
        return Bounded::around(static_cast<double>(value_),
                               (error_ + terms_ * kEpsilon * size_) * (1 + 1e-6));
    }

private:
    long double value_ = 0;
    double error_ = 0, size_ = 0, terms_ = 0;
};

}  // namespace tokenrace::core
