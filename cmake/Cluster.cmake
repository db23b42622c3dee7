# The MPI plugin, which the program loads only when it is started as one of several ranks.
option(TOKENRACE_MPI "Build the MPI plugin when MPI is found" ON)
target_link_libraries(tokenrace_analysis PUBLIC ${CMAKE_DL_LIBS})

if(TOKENRACE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
endif()
if(TOKENRACE_MPI AND MPI_CXX_FOUND)
    add_library(tokenrace_mpi MODULE mpi/link.cpp)
    target_include_directories(tokenrace_mpi PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(tokenrace_mpi PRIVATE MPI::MPI_CXX)
    set_target_properties(tokenrace_mpi PROPERTIES PREFIX "" SUFFIX ".so" INSTALL_RPATH_USE_LINK_PATH ON)
    add_dependencies(tokenrace_program tokenrace_mpi)
    # Not CMAKE_INSTALL_LIBDIR: the program looks for it at ../lib/tokenrace.
    install(TARGETS tokenrace_mpi LIBRARY DESTINATION lib/tokenrace)
else()
    message(STATUS "Building without MPI")
endif()
