// The speed of two threads over one.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {

/// Times `work` on one thread and on two, in turns, and prints the medians. It needs two idle cores.
inline void print_gain_of_two_threads(std::string_view label, const std::function<void(int threads)>& work) {
    constexpr std::size_t kRounds = 5;
    const auto seconds = [&](int threads) {
        const Stopwatch watch;
        work(threads);
        return watch.seconds();
    };
    std::array<double, kRounds> one{}, two{}, gains{};
    for (std::size_t i = 0; i < kRounds; ++i) {
        one[i] = seconds(1);
        two[i] = seconds(2);
        gains[i] = one[i] / two[i];
    }
    for (auto* values : {&one, &two, &gains}) std::ranges::sort(*values);
    fmt::print("{:<34} {:.2f} s on one thread, {:.2f} s on two: {:.2f} times as fast ({:.2f} to {:.2f})\n",
               label, one[kRounds / 2], two[kRounds / 2], gains[kRounds / 2], gains.front(), gains.back());
    std::fflush(stdout);
}

}  // namespace tokenrace::core
