add_test(NAME docs COMMAND python3 ${CMAKE_CURRENT_LIST_DIR}/check_docs.py $<TARGET_FILE:tokenrace_program>)
set_tests_properties(docs PROPERTIES TIMEOUT 900 COST 100)
add_test(NAME layers COMMAND python3 ${CMAKE_CURRENT_LIST_DIR}/check_layers.py)
