add_test(NAME browser COMMAND python3 -B ${CMAKE_CURRENT_LIST_DIR}/check_reports.py $<TARGET_FILE:tokenrace_program>)
set_tests_properties(browser PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 COST 100)
add_test(NAME browser_shop COMMAND python3 -B ${CMAKE_CURRENT_LIST_DIR}/check_shop_page.py $<TARGET_FILE:tokenrace_program>)
set_tests_properties(browser_shop PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77)
