#include "sim/measure/samples.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

// A sum of doubles is kept exactly, in bands of exponents. Each band is a whole number in two's complement.
constexpr int kBands = 4;
constexpr int kBandBits = 96;
constexpr int kLeastBit = -300;
constexpr double kLargestSample = 1e18;

constexpr std::size_t kPartCount = SampleSums::kParts;
constexpr std::size_t kFloorSlot = kPartCount + kPartCount * (kPartCount + 1) / 2;
constexpr std::size_t kSumsOfMeasure = (kFloorSlot + 1) * kBands;
constexpr std::size_t kMostSamplesAtOnce = 4096;

constexpr std::size_t product_slot(std::size_t a, std::size_t b) {
    return kPartCount + std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
}

WideSum negated(WideSum sum) {
    for (std::uint64_t& word : sum.words) word = ~word;
    sum.add(1);
    return sum;
}

void add_real(std::span<WideSum> sums, std::size_t slot, double value) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const int lowest = static_cast<int>((bits >> 52) & 0x7ff) - 1075 - kLeastBit;
    if (lowest < 0) return;
    const std::uint64_t digits = (bits & ((std::uint64_t{1} << 52) - 1)) | std::uint64_t{1} << 52;
    const int shift = lowest % kBandBits;
    WideSum term;
    term.add(digits, std::uint64_t{1} << (shift % 64));
    if (shift >= 64) term.words = {0, term.words[0], term.words[1]};
    sums[slot * kBands + lowest / kBandBits].merge(value < 0 ? negated(term) : term);
}

double real_sum(std::span<const WideSum> sums, std::size_t slot) {
    double total = 0;
    for (int band = 0; band < kBands && !sums.empty(); ++band) {
        const WideSum& stored = sums[slot * kBands + band];
        const bool is_negative = stored.words[2] >> 63 != 0;
        const double size = (is_negative ? negated(stored) : stored).value();
        total += std::ldexp(is_negative ? -size : size, kLeastBit + band * kBandBits);
    }
    return total;
}

class SamplingSimulator final : public Simulator {
public:
    SamplingSimulator(std::span<const SamplerFactory> cases, std::vector<double> floors)
        : floors_(std::move(floors)) {
        for (const SamplerFactory& make : cases) cases_.push_back(make());
    }

    void run(std::uint64_t first, std::span<RunResult> results) override {
        totals_.sums.resize(cases_.size() * floors_.size() * kSumsOfMeasure);
        const std::size_t most = std::max<std::size_t>(kMostSamplesAtOnce / floors_.size(), 1);
        for (std::size_t done = 0; done < results.size(); done += most)
            run_block(first + done, results.subspan(done, std::min(most, results.size() - done)));
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        RunResult result;
        firings.clear();
        samples_.assign(floors_.size(), {});
        cases_.front()->draw(number, {&result, 1}, samples_);
        return result;
    }
    void move_totals_to(Totals& totals) override { totals.merge(std::exchange(totals_, {})); }

private:
    /// A run counts as cut off if any case was, and has the firings of all.
    void run_block(std::uint64_t first, std::span<RunResult> results) {
        firsts_.assign(results.size() * floors_.size(), {});
        cases_.front()->draw(first, results, firsts_);
        for (std::size_t i = 0; i < firsts_.size(); ++i) add(0, i % floors_.size(), firsts_[i], {0, 0});
        for (std::size_t c = 1; c < cases_.size(); ++c) {
            samples_.assign(firsts_.size(), {});
            others_.assign(results.size(), {});
            cases_[c]->draw(first, others_, samples_);
            for (std::size_t i = 0; i < samples_.size(); ++i)
                add(c, i % floors_.size(), samples_[i], firsts_[i]);
            for (std::size_t i = 0; i < results.size(); ++i) {
                results[i].firings += others_[i].firings;
                if (others_[i].outcome != Outcome::reached && results[i].outcome != Outcome::cut_off)
                    results[i].outcome = others_[i].outcome;
            }
        }
    }

    void add(std::size_t case_index, std::size_t measure, const Sample& own, const Sample& first) {
        const auto sums =
            std::span(totals_.sums).subspan((case_index * floors_.size() + measure) * kSumsOfMeasure);
        const std::array parts{own.amount, own.base, own.aside, first.amount, first.base};
        for (std::size_t a = 0; a < parts.size(); ++a) {
            if (parts[a] == 0) continue;
            if (!(std::abs(parts[a]) <= kLargestSample))
                throw NoAnswer(fmt::format("a run measured {}, which is past the limit of 1e18", parts[a]));
            add_real(sums, a, parts[a]);
            for (std::size_t b = 0; b <= a; ++b) add_real(sums, product_slot(a, b), parts[a] * parts[b]);
        }
        add_real(sums, kFloorSlot, std::min(floors_[measure], kLargestSample));
    }

    std::vector<std::unique_ptr<MeasureSampler>> cases_;
    std::vector<double> floors_;
    std::vector<Sample> firsts_, samples_;
    std::vector<RunResult> others_;
    Totals totals_;
};

}  // namespace

SimulatorFactory sampling_simulators(std::vector<SamplerFactory> cases, std::vector<double> floors) {
    return [cases = std::move(cases), floors = std::move(floors)] {
        return std::make_unique<SamplingSimulator>(cases, floors);
    };
}

SampleSums::SampleSums(const Totals& totals, std::size_t measure) {
    if (measure < measures_in(totals))
        sums_ = std::span(totals.sums).subspan(measure * kSumsOfMeasure, kSumsOfMeasure);
}

std::size_t SampleSums::measures_in(const Totals& totals) {
    return totals.sums.size() / kSumsOfMeasure;
}

double SampleSums::sum(Part part) const {
    return real_sum(sums_, part);
}

double SampleSums::sum_of_products(Part a, Part b) const {
    return real_sum(sums_, product_slot(a, b));
}

double SampleSums::sum_of_floors() const {
    return real_sum(sums_, kFloorSlot);
}

}  // namespace tokenrace::core
