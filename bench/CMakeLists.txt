# The yardstick is built as its own header says, whatever flags the project uses.
add_custom_command(OUTPUT yardstick DEPENDS line.cpp
                   COMMAND ${CMAKE_CXX_COMPILER} -O2 -o yardstick ${CMAKE_CURRENT_SOURCE_DIR}/line.cpp)
add_custom_command(OUTPUT yardstick_shop DEPENDS shop.cpp
                   COMMAND ${CMAKE_CXX_COMPILER} -O2 -o yardstick_shop ${CMAKE_CURRENT_SOURCE_DIR}/shop.cpp)
add_custom_target(bench_yardstick ALL DEPENDS yardstick yardstick_shop)

# Each <name>_bench.cpp is one program, bench_<name>.
file(GLOB bench_sources CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS bench_sources)
    get_filename_component(name ${source} NAME_WE)
    string(REGEX REPLACE "(.*)_bench" "bench_\\1" name ${name})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE tokenrace_analysis)
endforeach()
