# Each test_*.c is a program of its own: tests/base/test_file.c is the target and the test `base_file`.
find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC tool_support igeskit_internal PkgConfig::CHECK LibXml2::LibXml2)
target_compile_definitions(test_support PUBLIC SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}"
                                               BUILD_DIRECTORY="${PROJECT_BINARY_DIR}")
# Check's macros make long functions, on which optimising wastes most of the build's time.
target_compile_options(test_support INTERFACE -O0)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source ${sources})
    string(REGEX REPLACE "test_([^/]*)\\.c$" "\\1" name ${source})
    string(REPLACE / _ name ${name})
    add_program(${name} ${source} tests test_support)
    add_test(NAME ${name} COMMAND ${name})
endforeach()
find_package(PNG REQUIRED)
target_link_libraries(picture_png PRIVATE PNG::PNG)
foreach(function malloc calloc realloc free arena_allocate arena_allocate_zeroed arena_copy arena_copy_text)
    target_link_options(faults_allocation PRIVATE -Wl,--wrap=${function})
endforeach()
target_link_options(faults_streams PRIVATE -Wl,--wrap=read)

target_compile_definitions(tools_command_line PRIVATE ${version_definition})
target_link_libraries(tools_scale PRIVATE bench_support)
target_link_libraries(faults_threads PRIVATE bench_support)

# The test of threads calls nothing of the tools, so a build of only what it links leaves them out.
if(IGESKIT_INTERNAL_ARCHIVE)
    foreach(support test_support bench_support)
        get_target_property(libraries ${support} INTERFACE_LINK_LIBRARIES)
        list(REMOVE_ITEM libraries tool_support)
        set_target_properties(${support} PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}"
                                                    LINK_LIBRARIES "${libraries}")
    endforeach()
endif()

if(IGESKIT_FUZZ)
    add_subdirectory(fuzz)
endif()

# These use the build as a stranger would, without the sanitizers' runtimes.
if(IGESKIT_SANITIZE OR IGESKIT_SANITIZE_THREADS)
    return()
endif()
# These are linked elsewhere. Compiling them here shows them to the warnings and to clang-tidy.
file(GLOB unlinked_sources CONFIGURE_DEPENDS fuzz/*.c install/*.c)
add_library(unlinked OBJECT ${unlinked_sources})

set(here ${CMAKE_CURRENT_SOURCE_DIR})
add_test(NAME exported_names COMMAND ${here}/exported_names.sh $<TARGET_FILE:igeskit> $<TARGET_FILE:igeskit_shared>)
get_property(tool_targets DIRECTORY ${PROJECT_SOURCE_DIR}/tools PROPERTY BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM tool_targets tools)
list(TRANSFORM tool_targets REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE tool_objects)
add_test(NAME layout_folders COMMAND_EXPAND_LISTS
         COMMAND ${here}/layout/folders.sh ${PROJECT_SOURCE_DIR} $<TARGET_OBJECTS:igeskit_objects> ${tool_objects})
add_test(NAME layout_constants COMMAND ${here}/layout/constants.sh ${PROJECT_SOURCE_DIR})
add_test(NAME layout_editor COMMAND ${here}/layout/editor.sh ${PROJECT_SOURCE_DIR})
add_test(NAME layout_faults COMMAND ${here}/layout/faults.sh ${CMAKE_C_COMPILER})
add_test(NAME batch_recipes COMMAND ${here}/batch_recipes.sh ${PROJECT_BINARY_DIR})
add_test(NAME picture_page COMMAND ${here}/picture/page.sh ${PROJECT_BINARY_DIR})
add_test(NAME picture_readme COMMAND ${PROJECT_SOURCE_DIR}/samples/healing_picture.sh ${PROJECT_BINARY_DIR} healing.png)
foreach(way prefix package git)
    add_test(NAME install_${way} COMMAND ${here}/install/run.sh ${PROJECT_BINARY_DIR} ${way})
endforeach()
set_tests_properties(install_git PROPERTIES SKIP_RETURN_CODE 77 COST 100)
add_test(NAME release_0.1.0 COMMAND ${here}/release/run.sh ${PROJECT_BINARY_DIR})
set_tests_properties(release_0.1.0 PROPERTIES SKIP_RETURN_CODE 77)
add_test(NAME release_operations COMMAND ${here}/release/operations.sh)
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
list(FILTER pages EXCLUDE REGEX /batches.md) # its scripts are run whole, by batch_recipes
foreach(page ${pages})
    get_filename_component(name ${page} NAME_WE)
    add_test(NAME manual_${name} COMMAND ${here}/manual.sh ${PROJECT_BINARY_DIR} ${page})
endforeach()
