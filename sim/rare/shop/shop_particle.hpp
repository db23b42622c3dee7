// The run of a shop, watched for its end or for a condition on its figures.
#pragma once

#include "sim/measure/shop_watch.hpp"
#include "sim/rare/particle.hpp"
#include "sim/rare/shop/slack.hpp"

namespace tokenrace::core {

/// A step is a whole instant, with the choices that follow its events. The sources are each resource's
/// failures, then all operations' own interruptions, then each job's arrivals.
class ShopParticle : public Particle {
public:
    [[nodiscard]] ShopRun& run() override = 0;
    void start(std::uint64_t seed, std::uint64_t number) override;
    bool step(Time until) override;
    [[nodiscard]] std::uint32_t copy_cost() const override;

    [[nodiscard]] LuckSource source_count() const override;
    Time list_pending(std::vector<PendingEvent>& events) override;
    void force(const PendingEvent& event) override;
    [[nodiscard]] LuckSource last_source() const override { return last_source_; }

    [[nodiscard]] std::uint64_t last_event() override;
    [[nodiscard]] std::string describe(std::uint64_t event) const override;
    [[nodiscard]] bool is_certain() override;
    /// Whether the last step had an event.
    [[nodiscard]] bool has_fired() const { return has_fired_; }
    /// Whether the last step brought no failure and no repair.
    [[nodiscard]] bool was_routine() const { return was_routine_; }

protected:
    explicit ShopParticle(const ShopPlant& plant) : plant_(&plant) {}

    virtual void start_run(std::uint64_t seed, std::uint64_t number) = 0;

private:
    void finish_instant();

    std::vector<std::uint8_t> was_down_;  // by unit
    const ShopPlant* plant_;              // the run keeps it alive
    LuckSource last_source_ = kNoLuckSource;
    ShopIndex last_index_ = 0;  // the unit, the way or the job
    bool has_fired_ = false;
    bool was_repair_ = false;
    bool was_routine_ = false;
};

/// A hit is the end of the last order.
class ShopEndParticle final : public ShopParticle {
public:
    ShopEndParticle(ShopRun run, std::shared_ptr<const ShopSlack> slack);

    [[nodiscard]] ShopRun& run() override { return run_; }
    [[nodiscard]] std::unique_ptr<Particle> clone() const override {
        return std::make_unique<ShopEndParticle>(*this);
    }
    void assign(const Particle& other) override { *this = static_cast<const ShopEndParticle&>(other); }
    [[nodiscard]] Arrival::Verdict verdict() override;
    /// How far the shop is behind, in all and by resource and job.
    void remaining_work(std::vector<double>& features) override;

private:
    void start_run(std::uint64_t seed, std::uint64_t number) override { run_.start(seed, number); }

    ShopRun run_;
    std::shared_ptr<const ShopSlack> slack_;
};

/// The conditions read the shop's signals.
class ShopConditionParticle final : public ShopParticle {
public:
    ShopConditionParticle(const ShopWatch& watch, std::shared_ptr<const Arrival> arrival);

    [[nodiscard]] ShopRun& run() override { return watch_.run(); }
    [[nodiscard]] std::unique_ptr<Particle> clone() const override {
        return std::make_unique<ShopConditionParticle>(*this);
    }
    void assign(const Particle& other) override { *this = static_cast<const ShopConditionParticle&>(other); }
    [[nodiscard]] Arrival::Verdict verdict() override;
    void remaining_work(std::vector<double>& features) override { features.clear(); }

    /// Throws InputError, which names `option`, unless it is finite.
    [[nodiscard]] double value_of(const Expression& expression, std::string_view option) const;

private:
    void start_run(std::uint64_t seed, std::uint64_t number) override { watch_.start(seed, number); }

    ShopWatch watch_;
    std::shared_ptr<const Arrival> arrival_;
};

}  // namespace tokenrace::core
