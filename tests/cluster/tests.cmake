find_package(Python3 REQUIRED COMPONENTS Interpreter)
# Without a launcher as its last argument, the script leaves out the cases that need ranks.
set(cluster_test ${CMAKE_CURRENT_LIST_DIR}/cluster_test.py $<TARGET_FILE:tokenrace_program>)
if(TARGET tokenrace_mpi AND MPIEXEC_EXECUTABLE)
    list(APPEND cluster_test ${MPIEXEC_EXECUTABLE})
endif()
add_test(NAME test_cluster COMMAND Python3::Interpreter -B ${cluster_test})
set_tests_properties(test_cluster PROPERTIES TIMEOUT 900)

add_test(NAME test_interrupt
    COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_LIST_DIR}/interrupt_test.py $<TARGET_FILE:tokenrace_program>)
set_tests_properties(test_interrupt PROPERTIES TIMEOUT 900)
