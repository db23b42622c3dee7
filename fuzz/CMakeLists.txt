# The parsers are compiled again with coverage and sanitizers. Their objects come first in each link, so they
# stand in for their plain copies, and the rest of the library needs no second build.
set(fuzz_sanitizers address,undefined,float-cast-overflow)
set(fuzzed_patterns io/text/*.cpp io/formats/*.cpp io/sheets/*.cpp engine/shop/assembly.cpp engine/shop/shop_net.cpp
    engine/net/check.cpp engine/net/law.cpp
    engine/support/spelling.cpp analysis/study/study.cpp analysis/study/layers.cpp io/options/request.cpp
    analysis/campaign/checkpoint.cpp analysis/campaign/tally_text.cpp)
list(TRANSFORM fuzzed_patterns PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB fuzzed_sources CONFIGURE_DEPENDS ${fuzzed_patterns})

add_library(fuzzed OBJECT ${fuzzed_sources} checks.cpp)
target_link_libraries(fuzzed PUBLIC tokenrace_analysis)
target_compile_options(fuzzed PUBLIC -O1 -UNDEBUG -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all
                                     -fsanitize=fuzzer-no-link,${fuzz_sanitizers})
target_link_options(fuzzed PUBLIC -fsanitize=fuzzer,${fuzz_sanitizers} LINKER:--allow-multiple-definition)
set_target_properties(fuzzed PROPERTIES UNITY_BUILD OFF)

# Each <name>_fuzz.cpp is one program, fuzz_<name>.
file(GLOB fuzz_sources CONFIGURE_DEPENDS *_fuzz.cpp)
foreach(source IN LISTS fuzz_sources)
    get_filename_component(name ${source} NAME_WE)
    string(REGEX REPLACE "(.*)_fuzz" "fuzz_\\1" name ${name})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE fuzzed)
endforeach()
