# What `cmake --install` and CPack deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The shared library holds every layer and exports only include/tokenrace, so its users need no other package.
add_library(tokenrace SHARED $<TARGET_OBJECTS:tokenrace_engine> $<TARGET_OBJECTS:tokenrace_sim>
                             $<TARGET_OBJECTS:tokenrace_io> $<TARGET_OBJECTS:tokenrace_analysis>)
add_library(tokenrace::tokenrace ALIAS tokenrace)
target_link_libraries(tokenrace PRIVATE tokenrace_analysis)
target_link_options(tokenrace PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(tokenrace PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tokenrace PUBLIC cxx_std_20)
set_target_properties(tokenrace PROPERTIES VERSION ${PROJECT_VERSION} LINKER_LANGUAGE CXX
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_custom_command(OUTPUT tokenrace.1.gz DEPENDS tokenrace_program
                   COMMAND tokenrace_program --manual man > tokenrace.1
                   COMMAND gzip -9 --force --no-name tokenrace.1)
add_custom_target(installed ALL DEPENDS tokenrace.1.gz tokenrace)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tokenrace)
write_basic_package_version_file(tokenraceConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS tokenrace_program)
install(TARGETS tokenrace EXPORT tokenrace)
install(EXPORT tokenrace NAMESPACE tokenrace:: FILE tokenraceConfig.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/tokenraceConfigVersion.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/tokenrace.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY include/tokenrace TYPE INCLUDE)
install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/tokenrace)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tokenrace authors")
set(CPACK_PACKAGE_DESCRIPTION "A program and a C++ library that find schedules, simulate controllers in\nclosed loop and assess risk on timed Petri nets and unreliable shops.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
if(TARGET tokenrace_mpi)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
endif()
include(CPack)
