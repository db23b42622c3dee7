set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Most of a file's compile time is in the libraries' headers, so a unity build takes large batches.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32 CACHE STRING "Source files in one batch of a unity build")

# Without fused multiply-adds every instruction set computes the same bits.
add_compile_options(-ffp-contract=off -fno-semantic-interposition
                    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
                    -Wnon-virtual-dtor -Woverloaded-virtual -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports overlaps inside std::string's own concatenation (GCC bug 105329).
    add_compile_options(-Wno-restrict)
endif()
if(TOKENRACE_WERROR)
    add_compile_options(-Werror)
endif()
if(TOKENRACE_SANITIZE)
    add_compile_options(-fsanitize=${TOKENRACE_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    set(CMAKE_CXX_FLAGS_RELEASE -O2)  # with the invariants asserted
    add_link_options(-fsanitize=${TOKENRACE_SANITIZE})
endif()

# Code off every hot path is optimised lightly, which halves its compile time.
function(tokenrace_cold target)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# A unity build then takes each folder as one file, so that what is inlined does not change with other folders.
function(tokenrace_unite_folders target)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        get_filename_component(folder ${source} DIRECTORY)
        file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
        string(MAKE_C_IDENTIFIER ${folder} group)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# Makes the static library tokenrace_<folder> from every source file under the folder.
function(tokenrace_layer folder)
    cmake_parse_arguments(LAYER "COLD" "" "USES" ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
    add_library(tokenrace_${folder} STATIC ${sources})
    target_include_directories(tokenrace_${folder} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
    target_link_libraries(tokenrace_${folder} PUBLIC ${LAYER_USES})
    set_target_properties(tokenrace_${folder} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    if(LAYER_COLD)
        tokenrace_cold(tokenrace_${folder})
    endif()
endfunction()

set_source_files_properties(${PROJECT_SOURCE_DIR}/engine/support/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS TOKENRACE_VERSION="${PROJECT_VERSION}")

# Only these kernels may use wider instructions; the program asks the processor before it calls one.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set_source_files_properties(${PROJECT_SOURCE_DIR}/sim/lanes/kernel_avx2.cpp PROPERTIES
        COMPILE_OPTIONS -mavx2 SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
    set_source_files_properties(${PROJECT_SOURCE_DIR}/sim/lanes/kernel_avx512.cpp PROPERTIES
        COMPILE_OPTIONS "-mavx512f;-mavx512dq" SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
endif()
