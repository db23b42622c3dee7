# The package is put together in python/tokenrace under the build folder.
if(NOT SKBUILD AND NOT Python_EXECUTABLE AND NOT DEFINED ENV{VIRTUAL_ENV} AND NOT DEFINED ENV{CONDA_PREFIX}
   AND EXISTS /usr/bin/python3)
    set(Python_EXECUTABLE /usr/bin/python3)  # the one for which Debian's NumPy and pandas are installed
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

set(package ${CMAKE_CURRENT_BINARY_DIR}/tokenrace)
file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
pybind11_add_module(python_core NO_EXTRAS ${binding_sources})
target_link_libraries(python_core PRIVATE tokenrace_analysis)
target_link_options(python_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(python_core PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
tokenrace_cold(python_core)

file(GLOB package_files CONFIGURE_DEPENDS tokenrace/*.py tokenrace/*.pyi tokenrace/py.typed)
add_custom_command(OUTPUT ${package}/questions.pyi DEPENDS python_core tools/write_stubs.py ${package_files}
    COMMAND ${CMAKE_COMMAND} -E copy ${package_files} ${package}
    COMMAND ${CMAKE_COMMAND} -E rm -f ${package}/scenarios
    COMMAND ${CMAKE_COMMAND} -E create_symlink ${PROJECT_SOURCE_DIR}/scenarios ${package}/scenarios
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR}
            ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/tools/write_stubs.py)
add_custom_target(python_package ALL DEPENDS ${package}/questions.pyi)
set(TOKENRACE_INTERPRETER ${Python_EXECUTABLE} PARENT_SCOPE)

if(SKBUILD)
    set_target_properties(python_core tokenrace_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS python_core LIBRARY DESTINATION tokenrace)
    install(TARGETS tokenrace_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
    install(FILES ${package}/questions.pyi DESTINATION tokenrace)
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/scenarios DESTINATION tokenrace)
endif()
