# conda-forge's current compiler and libraries. `make conda-test` builds and tests in this environment.
name: tokenrace
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake
  - make
  - ninja
  - pkg-config
  - cli11
  - coin-or-cbc
  - eigen
  - expat
  - fmt
  - libboost-devel
  - libiconv
  - libutf8proc
  - libzip
  - nlohmann_json
  - openmpi
  - pugixml
  - tbb-devel
  - tomlplusplus
  - zlib
  - bzip2
  - catch2
  - python
  - numpy
  - pybind11
  - pandas
  - gymnasium
  - scikit-build-core
