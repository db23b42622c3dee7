if(TOKENRACE_PYTHON)
    add_test(NAME python COMMAND ${TOKENRACE_INTERPRETER} -B -m unittest discover -s ${CMAKE_CURRENT_LIST_DIR} -p *_test.py)
    set_tests_properties(python PROPERTIES TIMEOUT 900 ENVIRONMENT
        "PYTHONPATH=${PROJECT_BINARY_DIR}/python;TOKENRACE_PROGRAM=$<TARGET_FILE:tokenrace_program>")
endif()
