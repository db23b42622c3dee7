// All of the library. docs/library.md describes it.
#pragma once

#include "tokenrace/compare.hpp"
#include "tokenrace/error.hpp"
#include "tokenrace/inspect.hpp"
#include "tokenrace/load.hpp"
#include "tokenrace/measure.hpp"
#include "tokenrace/model.hpp"
#include "tokenrace/plan.hpp"
#include "tokenrace/ranks.hpp"
#include "tokenrace/risk.hpp"
#include "tokenrace/run.hpp"
#include "tokenrace/shop.hpp"
#include "tokenrace/simulate.hpp"
#include "tokenrace/study.hpp"
