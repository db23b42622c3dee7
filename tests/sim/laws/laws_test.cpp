// Draws against Boost.Math's formulas, which share no code with the samplers.
#include "sim/laws.hpp"

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <functional>

#include "engine/net/law.hpp"
#include "tests/support/catch.hpp"

namespace tokenrace::core {
namespace {

namespace math = boost::math;

constexpr int kDraws = 100'000;

struct KnownLaw {
    Timing timing;
    double mean, variance;
    std::function<double(double)> tail;  ///< P(wait > x), up to a factor.
};

template <class Distribution>
KnownLaw known(const Timing& timing, const Distribution& law) {
    return {timing, mean(law), variance(law), [law](double x) { return cdf(complement(law, x)); }};
}

KnownLaw cut_normal(double mu, double sigma) {
    KnownLaw law = known({Law::normal, {mu, sigma}}, math::normal(mu, sigma));
    const double z = mu / sigma;
    const double mills = pdf(math::normal(), z) / cdf(math::normal(), z);
    law.mean += sigma * mills;
    law.variance *= 1 - z * mills - mills * mills;
    return law;
}

std::vector<KnownLaw> known_laws() {
    using Gamma = math::gamma_distribution<>;
    return {known({Law::exponential, {0.5}}, Gamma(1, 2)),
            known({Law::uniform, {1, 4}}, math::uniform(1, 4)),
            known({Law::triangular, {1, 2, 6}}, math::triangular(1, 2, 6)),
            known({Law::triangular, {1, 1, 6}}, math::triangular(1, 1, 6)),
            known({Law::triangular, {1, 6, 6}}, math::triangular(1, 6, 6)),
            cut_normal(10, 1),
            cut_normal(1, 2),
            cut_normal(0, 1),
            known({Law::lognormal, {-0.5, 0.4}}, math::lognormal(-0.5, 0.4)),
            known({Law::gamma, {0.4, 3}}, Gamma(0.4, 3)),
            known({Law::gamma, {2.5, 3}}, Gamma(2.5, 3)),
            known({Law::gamma, {2e6, 1}}, Gamma(2e6, 1)),
            known({Law::erlang, {3, 4}}, Gamma(3, 0.25)),
            known({Law::weibull, {1.5, 100}}, math::weibull(1.5, 100)),
            known({Law::weibull, {0.8, 2}}, math::weibull(0.8, 2))};
}

/// The sample mean of `draw()` must lie within five standard errors of `expected`.
void check_expectation(double expected, int count, const std::function<double()>& draw) {
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < count; ++i) {
        const double error = draw() - expected;
        sum += error;
        squares += error * error;
    }
    CHECK(std::abs(sum) <= 5 * std::sqrt(squares));
}

TEST_CASE("each law has the mean and the variance of its formulas") {
    Stream stream(7);
    for (const KnownLaw& law : known_laws()) {
        CAPTURE(describe(law.timing));
        CHECK(mean_of(law.timing) == Approx(law.mean).epsilon(1e-12));
        check_expectation(law.mean, kDraws, [&] { return draw_wait(law.timing, stream); });
        check_expectation(law.variance, kDraws,
                          [&] { return std::pow(draw_wait(law.timing, stream) - law.mean, 2); });
    }
}

TEST_CASE("a wait beyond an age follows the conditional law") {
    Stream stream(8);
    for (const KnownLaw& law : known_laws()) {
        for (const double age : {law.mean / 2, law.mean + 1.4 * std::sqrt(law.variance)}) {
            CAPTURE(describe(law.timing), age);
            // The conditional tail at a draw is uniform on [0, 1].
            const auto rank = [&] {
                return law.tail(draw_wait_beyond(law.timing, age, stream)) / law.tail(age);
            };
            check_expectation(0.5, kDraws / 25, rank);
            check_expectation(1.0 / 12, kDraws / 25, [&] { return std::pow(rank() - 0.5, 2); });
        }
    }
}

TEST_CASE("a law without spread is a constant") {
    Stream stream(9);
    for (const Timing& timing :
         {Timing{Law::constant, {1}}, Timing{Law::uniform, {1, 1}}, Timing{Law::triangular, {1, 1, 1}},
          Timing{Law::normal, {1, 0}}, Timing{Law::lognormal, {0, 0}}}) {
        CAPTURE(describe(timing));
        CHECK(draw_wait(timing, stream) == 1);
        CHECK(draw_wait_beyond(timing, 0.5, stream) == 1);
    }
}

TEST_CASE("an age far in the tail gives a finite wait that is no shorter") {
    Stream stream(10);
    std::vector<Timing> timings{{Law::weibull, {200, 1}},
                                {Law::gamma, {1e-3, 1}},
                                {Law::gamma, {1e6, 1e-6}},
                                {Law::gamma, {1e12, 1e-12}}};
    for (const KnownLaw& law : known_laws()) timings.push_back(law.timing);
    for (const Timing& timing : timings) {
        for (const double age : {1e-300, 1e-9, 1.0, 50.0, 1e4, 1e12}) {
            CAPTURE(describe(timing), age);
            const double wait = draw_wait_beyond(timing, age, stream);
            CHECK((wait >= age && std::isfinite(wait)));
        }
    }
}

}  // namespace
}  // namespace tokenrace::core
