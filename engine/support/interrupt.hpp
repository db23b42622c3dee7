// Ctrl-C as a flag that long loops poll. They then return what they know, or throw Interrupted.
#pragma once

#include <atomic>

#include "tokenrace/error.hpp"

namespace tokenrace::core {

class Interrupted : public Error {
public:
    Interrupted() : Error("interrupted") {}
};

/// Safe to set from a signal handler.
inline std::atomic<bool> interrupt_requested{false};

/// Above 0 while work that has become useless is being ended. It is apart from the flag, so that a Ctrl-C
/// that comes meanwhile is not lost.
inline std::atomic<int> cancellations{0};

[[nodiscard]] inline bool interrupted() {
    return interrupt_requested.load(std::memory_order_relaxed) ||
           cancellations.load(std::memory_order_relaxed) > 0;
}

inline void throw_if_interrupted() {
    if (interrupted()) throw Interrupted();
}

}  // namespace tokenrace::core
