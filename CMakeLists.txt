cmake_minimum_required(VERSION 3.22)
project(tokenrace VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Planning, closed-loop simulation and risk for timed Petri nets with failures")

option(TOKENRACE_TESTS "Build the tests" OFF)
option(TOKENRACE_BENCH "Build the benchmarks" OFF)
option(TOKENRACE_PYTHON "Build the Python package" OFF)
option(TOKENRACE_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(TOKENRACE_WERROR "Treat warnings as errors" OFF)
set(TOKENRACE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)

# Each layer may use only those before it.
tokenrace_layer(engine USES fmt::fmt TBB::tbb Boost::headers Eigen3::Eigen PkgConfig::CBC)
tokenrace_layer(sim USES tokenrace_engine)
tokenrace_unite_folders(tokenrace_sim)
tokenrace_layer(io COLD USES tokenrace_sim tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json pugixml::pugixml
                             PkgConfig::SHEETS Iconv::Iconv)
tokenrace_layer(analysis COLD USES tokenrace_io)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(tokenrace_program ${cli_sources})
target_link_libraries(tokenrace_program PRIVATE tokenrace_analysis CLI11::CLI11)
set_target_properties(tokenrace_program PROPERTIES OUTPUT_NAME tokenrace)
tokenrace_cold(tokenrace_program)

include(cmake/Cluster.cmake OPTIONAL)
if(NOT SKBUILD)  # a wheel has its own layout
    include(cmake/Install.cmake OPTIONAL)
endif()
if(TOKENRACE_PYTHON)
    add_subdirectory(python)
endif()

if(TOKENRACE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(TOKENRACE_BENCH)
    add_subdirectory(bench)
endif()
if(TOKENRACE_FUZZ)
    add_subdirectory(fuzz)
endif()
