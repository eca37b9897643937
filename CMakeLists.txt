cmake_minimum_required(VERSION 3.21)
project(igeskit VERSION 0.1.0 LANGUAGES C)

option(IGESKIT_TESTS "Build the tests" ON)
option(IGESKIT_WERROR "Make warnings errors" OFF)
option(IGESKIT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE -O2)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibXml2 REQUIRED)

include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
add_compile_definitions(_GNU_SOURCE IGESKIT_VERSION="${PROJECT_VERSION}")
# Exact predicates need each operation rounded once: no fast-math and no fused multiply-add.
add_compile_options(-Wall -Wextra -Wconversion -fno-math-errno -ffp-contract=off -ffunction-sections
                    -fdata-sections $<$<BOOL:${IGESKIT_WERROR}>:-Werror>)
add_link_options(-Wl,--gc-sections,--as-needed)
if(IGESKIT_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -fno-omit-frame-pointer)
    add_link_options(${sanitizers})
endif()

# Adds a program, named after its source, in a folder of the build tree.
function(add_program name source folder)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${ARGN})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
endfunction()

include(cmake/library.cmake)
add_subdirectory(tools)
add_subdirectory(samples)
add_subdirectory(bench EXCLUDE_FROM_ALL)
if(IGESKIT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
