# A sanitized library cannot be linked into a plain program.
if(NOT TOKENRACE_SANITIZE)
    add_test(NAME package COMMAND bash ${CMAKE_CURRENT_LIST_DIR}/check_package.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(package PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 COST 100)
endif()
