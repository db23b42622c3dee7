// The run of a net, watched for a marking.
#pragma once

#include "sim/net/net_run.hpp"
#include "sim/rare/ageing.hpp"
#include "sim/rare/particle.hpp"

namespace tokenrace::core {

/// What all particles of one event share, on any thread.
struct WatchedNet {
    WatchedNet(std::shared_ptr<const Net> watched, Arrival wanted, bool races);

    std::shared_ptr<const Net> net;
    Arrival arrival;
    bool is_race;
    std::vector<MeanResidual> residuals;        ///< By transition.
    std::vector<TransitionId> random;           ///< Exponential, or drawn from a law with spread.
    std::vector<TransitionId> drawn_by_weight;  ///< Those with a fixed wait, whose ties chance settles.
    std::vector<TransitionId> light;            ///< Those of them whose weight may be small beside a rival's.
};

/// A source and an event are both a transition.
class NetParticle final : public Particle {
public:
    /// A null `controller` stands for the race.
    NetParticle(std::shared_ptr<const WatchedNet> watched, const std::shared_ptr<Controller>& controller,
                const RunOptions& options);

    [[nodiscard]] NetRun& run() override { return run_; }
    void start(std::uint64_t seed, std::uint64_t number) override { run_.start(seed, number); }
    bool step(Time until) override { return run_.step(until); }
    [[nodiscard]] std::unique_ptr<Particle> clone() const override {
        return std::make_unique<NetParticle>(*this);
    }
    void assign(const Particle& other) override { run_ = static_cast<const NetParticle&>(other).run_; }
    [[nodiscard]] std::uint32_t copy_cost() const override { return 2 + run_.net().transition_count() / 16; }

    [[nodiscard]] Arrival::Verdict verdict() override;

    [[nodiscard]] LuckSource source_count() const override { return run_.net().transition_count(); }
    Time list_pending(std::vector<PendingEvent>& events) override;
    void force(const PendingEvent& event) override;
    [[nodiscard]] LuckSource last_source() const override { return run_.last(); }

    [[nodiscard]] std::uint64_t last_event() override { return run_.last(); }
    [[nodiscard]] std::string describe(std::uint64_t event) const override {
        return run_.net().name(static_cast<TransitionId>(event));
    }
    [[nodiscard]] bool is_certain() override { return has_certain_policy_ && run_.game().luck_used() == 0; }
    /// The tokens of each place, and the longest mean wait among each transition's clocks.
    void remaining_work(std::vector<double>& features) override;

private:
    Time list_branches(std::vector<PendingEvent>& events);

    std::shared_ptr<const WatchedNet> watched_;
    NetRun run_;
    bool has_certain_policy_;
};

}  // namespace tokenrace::core
