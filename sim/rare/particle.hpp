// A run that is watched for one event, as splitting needs it.
#pragma once

#include <functional>

#include "engine/net/quantities.hpp"
#include "sim/run.hpp"

namespace tokenrace::core {

/// Where random events come from, below `Particle::source_count()`: a transition, or a resource's failures.
using LuckSource = std::uint32_t;
inline constexpr LuckSource kNoLuckSource = std::numeric_limits<LuckSource>::max();

/// A random event that may be the next one, and that can be made to happen.
struct PendingEvent {
    enum class Kind : std::uint8_t {
        exponential,  ///< `value` is its hazard for a unit of time.
        aged,    ///< `value` is the age of a clock of `law`. It ages as time passes, until the next event.
        branch,  ///< `value` is its probability in a draw by weight that is now due.
    };
    LuckSource source = 0;
    std::uint32_t index = 0;  ///< Among those of its source.
    Kind kind = Kind::exponential;
    double value = 0;
    const Timing* law = nullptr;
};

/// One object and its copies serve one thread at a time.
class Particle {
public:
    virtual ~Particle() = default;

    [[nodiscard]] virtual Run& run() = 0;
    /// In place of the run's own two.
    virtual void start(std::uint64_t seed, std::uint64_t number) = 0;
    virtual bool step(Time until) = 0;
    [[nodiscard]] virtual std::unique_ptr<Particle> clone() const = 0;
    virtual void assign(const Particle& other) = 0;
    /// Of a copy with its fresh luck, in steps.
    [[nodiscard]] virtual std::uint32_t copy_cost() const = 0;

    /// Of the present state. A run that has ended is never open.
    [[nodiscard]] virtual Arrival::Verdict verdict() = 0;

    [[nodiscard]] virtual LuckSource source_count() const = 0;
    /// Those of one source stand together. Returns a later time at which the list changes with no event, or
    /// kNever.
    virtual Time list_pending(std::vector<PendingEvent>& events) = 0;
    /// Makes it the next event, now. The run must be redrawn before it steps again.
    virtual void force(const PendingEvent& event) = 0;
    [[nodiscard]] virtual LuckSource last_source() const = 0;

    /// The last event as a number that `describe` puts in words; the words are empty for routine ones.
    [[nodiscard]] virtual std::uint64_t last_event() = 0;
    [[nodiscard]] virtual std::string describe(std::uint64_t event) const = 0;
    /// Whether every run is the same as this one so far.
    [[nodiscard]] virtual bool is_certain() = 0;
    /// Numbers in which the time still to go is about linear. Their count never changes.
    virtual void remaining_work(std::vector<double>& features) = 0;

protected:
    Particle() = default;
    Particle(const Particle&) = default;
    Particle(Particle&&) = default;
    Particle& operator=(const Particle&) = default;
    Particle& operator=(Particle&&) = default;
};

using ParticleFactory = std::function<std::unique_ptr<Particle>()>;

/// An importance function, cut into levels. Only their order matters: pilots find what each is worth. Threads
/// share a guide. It must not read what the past has not revealed.
class Guide {
public:
    static constexpr int kUnknown = -1;   ///< The level stays what it was.
    static constexpr int kHopeless = -2;  ///< Proof that the event can no longer happen.

    struct Reading {
        int level = 0;
        Time holds_for = kNever;  ///< The level may have changed after this long, even with no event.
        int layer = 0;
    };

    Guide(std::string name, int levels) : name_(std::move(name)), levels_(levels) {}
    Guide(const Guide&) = delete;
    Guide& operator=(const Guide&) = delete;
    virtual ~Guide() = default;

    /// For the user: "distance in the net".
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] int levels() const { return levels_; }
    /// Into how many slices the time up to a deadline is cut.
    [[nodiscard]] virtual int slices() const { return 32; }
    /// Kinds of state that the levels do not tell apart. The first is the usual one.
    [[nodiscard]] virtual int layers() const { return 1; }
    /// For a guide whose readings all hold equally long.
    [[nodiscard]] virtual Time pace() const { return kNever; }
    [[nodiscard]] virtual Reading read(Particle& particle) const = 0;

protected:
    /// `position` is in levels, and may be anything.
    [[nodiscard]] int level_at(double position) const {
        return position >= levels_ - 1 ? levels_ - 1 : position > 0 ? static_cast<int>(position) : 0;
    }

private:
    std::string name_;
    int levels_;
};

using SharedGuide = std::shared_ptr<const Guide>;
using GuideMaker = std::function<SharedGuide(std::uint64_t seed)>;

struct RareEvent {
    enum class Kind : std::uint8_t {
        reach,     ///< A hit by `horizon`.
        late,      ///< No hit by `horizon`.
        long_run,  ///< The share of time for which the verdict is a hit.
    };
    Kind kind = Kind::reach;
    Time horizon = kNever;
    ParticleFactory particles;
    /// The pilots try each. They are made only if plain runs do not suffice, and may be null.
    std::vector<GuideMaker> guides;
    std::vector<GuideMaker> finer_guides;  ///< Tried when those leave much work.
    /// Looks for a proof that it cannot happen, and returns it in words; empty without one. May itself be
    /// empty.
    std::function<std::string()> why_impossible;
    std::uint64_t max_steps = 10'000'000;  ///< In one history.
    Time period = 1;                       ///< Of the plant's calendar. A warm-up is a multiple of it.
    double effort = 1;  ///< Scales the pilots' budgets. Below 1 when a step is slow, as under `rollout`.
    /// The time of a step with its guide, over that of a small net's. The limits on all the work shrink by
    /// it.
    double step_cost = 1;
};

/// The question, before it is put to a plant.
struct EventSpec {
    RareEvent::Kind kind = RareEvent::Kind::reach;
    Arrival arrival;
    Time horizon = kNever;
    std::optional<Expression> importance;  ///< The user's own, in place of every other guide.
};

}  // namespace tokenrace::core
