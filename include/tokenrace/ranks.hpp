#pragma once

#include <memory>

namespace tokenrace {

namespace core {
class Cluster;
}

/// Joins the other processes of an MPI job, if this is one of several. While it lives, every rank must make
/// the same calls of `simulate`, `compare`, `try_risk` and `run_studies`, from the thread that made it. They
/// share the runs, and each gets the result. Only rank 0 writes files. A process can have one, once.
class [[gnu::visibility("default")]] Ranks {
public:
    /// Throws InputError when a launcher announces several ranks and MPI cannot be used.
    Ranks();
    Ranks(const Ranks&) = delete;
    Ranks& operator=(const Ranks&) = delete;
    ~Ranks();

    /// Whether this is rank 0, or the only process.
    [[nodiscard]] bool is_first() const;

private:
    std::unique_ptr<core::Cluster> cluster_;
};

}  // namespace tokenrace
