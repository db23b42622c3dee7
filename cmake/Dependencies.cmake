# packages/*.txt name the Debian packages that provide these.
find_package(PkgConfig REQUIRED)
# Some builds of CBC keep its dependencies private, and we call them too.
pkg_check_modules(CBC REQUIRED IMPORTED_TARGET cbc cgl osi-clp clp osi coinutils)
pkg_check_modules(SHEETS REQUIRED IMPORTED_TARGET libzip expat libutf8proc)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(CLI11 REQUIRED)
# Eigen 5 does not accept a request for version 3, so none is named.
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 11)
    # fmt 11 moved fmt::join out of <fmt/format.h>. This gives it to every source, as older versions do.
    set_property(TARGET fmt::fmt APPEND PROPERTY INTERFACE_COMPILE_OPTIONS "SHELL:-include fmt/ranges.h")
endif()
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
