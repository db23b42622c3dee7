add_test(NAME release1 COMMAND python3 ${CMAKE_CURRENT_LIST_DIR}/release1_test.py $<TARGET_FILE:tokenrace_program>)
set_tests_properties(release1 PROPERTIES TIMEOUT 900)

add_executable(release1_program ${CMAKE_CURRENT_LIST_DIR}/program.cpp)
target_link_libraries(release1_program PRIVATE tokenrace::tokenrace)
target_compile_options(release1_program PRIVATE -O0)
add_test(NAME release1_program COMMAND release1_program ${CMAKE_CURRENT_LIST_DIR}/stored)
