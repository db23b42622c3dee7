// Work that cannot look at Ctrl-C, because it runs in another project's parser.
#pragma once

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {

/// While one exists, an interrupted program may exit without unwinding, so it must guard no writing.
class Unpolled {
public:
    Unpolled() {
        throw_if_interrupted();
        ++count_;
    }
    Unpolled(const Unpolled&) = delete;
    Unpolled& operator=(const Unpolled&) = delete;
    ~Unpolled() { --count_; }

    /// Safe to call from a signal handler.
    [[nodiscard]] static bool is_under_way() { return count_ > 0; }

private:
    static inline std::atomic<int> count_{0};
};

}  // namespace tokenrace::core
