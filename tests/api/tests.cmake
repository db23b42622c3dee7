target_link_libraries(test_api PRIVATE tokenrace::tokenrace)
