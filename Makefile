# A thin front to CMake. `make help` lists the targets.
BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
# ON compiles the sources in large batches: fastest from nothing. OFF is faster after a small edit.
UNITY ?= ON
CMAKE_FLAGS ?=
# An interpreter cannot load a sanitized module, so those builds set this to OFF.
PYTHON_TESTS ?= ON
# For conda-test: micromamba, mamba or conda, and the folder of the environment.
CONDA ?= $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name))) micromamba)
CONDA_ENV ?= $(abspath build-conda/env)

export CMAKE_GENERATOR ?= Ninja
configure = cmake -S . -B $(BUILD) --log-level=WARNING -DCMAKE_UNITY_BUILD=$(UNITY) $(CMAKE_FLAGS)
compile = cmake --build $(BUILD) --parallel $(JOBS)
in_conda = $(CONDA) run --prefix $(CONDA_ENV)
sanitized_test = $(MAKE) test BUILD=build-$@ PYTHON_TESTS=OFF CMAKE_FLAGS="$(CMAKE_FLAGS) -DTOKENRACE_SANITIZE=$(1)"

.PHONY: build python study test conda-test bench install deb manual lint asan tsan clean help
.NOTPARALLEL:

build: ## Build the optimised program, build/tokenrace
	@packages/install.sh build
	@$(configure)
	@$(compile) --target tokenrace_program

python: ## Build the Python package, build/python/tokenrace
	@packages/install.sh build python
	@$(configure) -DTOKENRACE_PYTHON=ON
	@$(compile) --target python_package

study: build ## Recompute the tables of Lefebvre (2017) and write their report
	$(BUILD)/tokenrace run scenarios/lefebvre2017/*.toml --out results/lefebvre2017

test: ## Build and run every test
	@packages/install.sh build python test deb
	@$(configure) -DTOKENRACE_TESTS=ON -DTOKENRACE_PYTHON=$(PYTHON_TESTS)
	@$(compile)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

# The test of the .deb is left out, since such a package cannot depend on conda's libraries.
conda-test: ## Build and run the tests with conda-forge's current compiler and libraries
	cmp -s environment.yml $(CONDA_ENV)/environment.yml || \
	    { $(CONDA) env create --yes --quiet --prefix $(CONDA_ENV) --file environment.yml && cp environment.yml $(CONDA_ENV); }
	$(in_conda) cmake -S . -B build-conda --log-level=WARNING -DCMAKE_UNITY_BUILD=$(UNITY) -DTOKENRACE_TESTS=ON \
	    -DTOKENRACE_PYTHON=ON -DCMAKE_CXX_COMPILER=$(CONDA_ENV)/bin/c++ -DCMAKE_PREFIX_PATH=$(CONDA_ENV) $(CMAKE_FLAGS)
	$(in_conda) cmake --build build-conda --parallel $(JOBS)
	$(in_conda) ctest --test-dir build-conda --parallel $(JOBS) --output-on-failure --exclude-regex '^package$$'

bench: ## Measure the simulator's speed
	@packages/install.sh build
	@$(configure) -DTOKENRACE_BENCH=ON
	@$(compile) --target tokenrace_program bench_yardstick bench_speed bench_shop_speed
	$(BUILD)/bench/bench_speed
	$(BUILD)/bench/bench_shop_speed

install: build ## Install the program, the library, the scenarios and the manual under PREFIX
	@$(compile) --target installed
	cmake --install $(BUILD) --prefix $(PREFIX)

deb: ## Make a Debian package in build/
	@packages/install.sh build deb
	@$(configure)
	@$(compile) --target package

manual: build ## Rewrite docs/commands.md from the program's help
	$(BUILD)/tokenrace --manual markdown > $(BUILD)/commands.md
	mv $(BUILD)/commands.md docs/commands.md

lint: ## Run clang-format, clang-tidy, flake8 and mypy
	@packages/install.sh build python test lint
	.ci/lint

asan: ## Run the tests under the address and undefined-behaviour sanitizers
	$(call sanitized_test,address$(comma)undefined)

tsan: ## Run the tests under the thread sanitizer
	$(call sanitized_test,thread)

clean: ## Remove every build folder
	rm -rf $(BUILD) build-asan build-tsan build-lint build-conda

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile

comma := ,
