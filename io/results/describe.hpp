// Typed results as JSON and as documents.
#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

// Each fills in an `answer` from `start_answer`, and writes the trace or the schedule that `settings` ask
// for.
void describe(const Problem& problem, const Settings& settings, const Simulation& result, Answer& answer);
void describe(const Problem& problem, const Settings& settings, const Plan& plan, Answer& answer);
void describe(const Problem& problem, const Settings& settings, const RiskTrial& trial, Answer& answer);
void describe(const Problem& problem, const Settings& settings, const Inspection& found, Answer& answer);
void describe(const Problem& problem, const Settings& settings, const Measurement& result, Answer& answer);
void describe(const Problem& problem, const Settings& settings, const CaseComparison& result, Answer& answer);

}  // namespace tokenrace::core
