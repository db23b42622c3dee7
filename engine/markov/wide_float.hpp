#pragma once

#include <cmath>
#include <cstdint>

namespace tokenrace::core {

/// A number that is not negative, with the digits of a double and no overflow or underflow. The far end of a
/// long queue has a probability like 1e-3000.
class WideFloat {
public:
    WideFloat(double value = 0) : digits_(value) {
        normalise();
    }  // NOLINT(*-explicit-*): stands in for a double

    [[nodiscard]] explicit operator double() const {
        return steps_ < -5 ? 0 : steps_ > 5 ? HUGE_VAL : std::ldexp(digits_, static_cast<int>(256 * steps_));
    }
    friend bool operator==(const WideFloat& a, int zero) { return a.digits_ == zero; }
    friend WideFloat operator*(const WideFloat& a, const WideFloat& b) {
        return {a.digits_ * b.digits_, a.steps_ + b.steps_};
    }
    friend WideFloat operator/(const WideFloat& a, const WideFloat& b) {
        return {a.digits_ / b.digits_, a.steps_ - b.steps_};
    }
    friend WideFloat operator+(const WideFloat& a, const WideFloat& b) {
        if (a.steps_ == b.steps_) return {a.digits_ + b.digits_, a.steps_};
        if (a == 0 || b == 0) return a == 0 ? b : a;
        const WideFloat& large = a.steps_ > b.steps_ ? a : b;
        const WideFloat& small = a.steps_ > b.steps_ ? b : a;
        if (large.steps_ - small.steps_ > 1) return large;
        return {large.digits_ + small.digits_ * 0x1p-256, large.steps_};
    }
    WideFloat& operator+=(const WideFloat& other) { return *this = *this + other; }

private:
    WideFloat(double digits, std::int64_t steps) : digits_(digits), steps_(steps) { normalise(); }
    void normalise() {
        for (; digits_ > 0x1p128 && digits_ < HUGE_VAL; ++steps_) digits_ *= 0x1p-256;
        for (; digits_ < 0x1p-128 && digits_ > 0; --steps_) digits_ *= 0x1p256;
    }

    double digits_;           // 0, or from 2^-128 to 2^128
    std::int64_t steps_ = 0;  // of 2^256
};

}  // namespace tokenrace::core
