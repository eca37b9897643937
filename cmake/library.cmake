# libigeskit, static and shared, from one set of objects.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS json/*.c kernel/*.c iges/*.c stl/*.c export/*.c input/*.c)
set(library_dependencies ZLIB::ZLIB Threads::Threads m ${CMAKE_DL_LIBS})

add_library(igeskit_objects OBJECT ${library_sources})
target_link_libraries(igeskit_objects PUBLIC ${library_dependencies})
# All other code calls ik_version, so that a new version recompiles one file.
set(version_definition IGESKIT_VERSION="${PROJECT_VERSION}")
set_property(SOURCE kernel/base/context.c APPEND PROPERTY COMPILE_DEFINITIONS ${version_definition})
# These two are loaded when 3MF is written, and are not linked.
target_include_directories(igeskit_objects SYSTEM PRIVATE ${LIBXML2_INCLUDE_DIRS} ${MINIZIP_INCLUDE_DIR})
# The web page's markup and script become lists of bytes, which export/picture/page.c includes.
foreach(name page.html page.js)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS export/picture/${name})
    file(READ export/picture/${name} digits HEX)
    string(REGEX REPLACE ".." "0x\\0," bytes ${digits})
    file(CONFIGURE OUTPUT embedded/${name}.bytes CONTENT "${bytes}\n")
endforeach()
target_include_directories(igeskit_objects PRIVATE ${PROJECT_BINARY_DIR}/embedded)
# The fuzzers change whole values themselves, and run faster without traced comparisons.
target_compile_options(igeskit_objects PRIVATE
                       $<$<BOOL:${IGESKIT_FUZZ}>:-fsanitize-coverage=inline-8bit-counters,pc-table>)

# For tests and benchmarks, which call internal functions.
if(IGESKIT_INTERNAL_ARCHIVE)
    # .ci/build_linked.sh fills this with the objects that its programs need.
    add_library(igeskit_internal STATIC IMPORTED)
    set_target_properties(igeskit_internal PROPERTIES IMPORTED_LOCATION ${IGESKIT_INTERNAL_ARCHIVE})
    target_link_libraries(igeskit_internal INTERFACE ${library_dependencies})
else()
    add_library(igeskit_internal STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:igeskit_objects>)
    target_link_libraries(igeskit_internal PUBLIC ${library_dependencies})
endif()

# Joining and linking all the sanitized objects is slow, and the tests do not need it.
if(NOT IGESKIT_LIBRARIES)
    add_library(igeskit ALIAS igeskit_internal)
    return()
endif()

add_library(igeskit_shared SHARED $<TARGET_OBJECTS:igeskit_objects>)
target_link_libraries(igeskit_shared PRIVATE ${library_dependencies})
set_target_properties(igeskit_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# An archive shows hidden symbols to the linker, where they could clash with the user's own names. So the
# objects are joined into one, in which they can be made local.
set(joined_object ${PROJECT_BINARY_DIR}/igeskit.o)
add_custom_command(
    OUTPUT ${joined_object}
    COMMAND ${CMAKE_LINKER} -r --unique -o ${joined_object} $<TARGET_OBJECTS:igeskit_objects>
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${joined_object}
    DEPENDS igeskit_objects $<TARGET_OBJECTS:igeskit_objects>
    COMMAND_EXPAND_LISTS VERBATIM)
add_library(igeskit STATIC ${joined_object})
target_link_libraries(igeskit PUBLIC ${library_dependencies})
set_target_properties(igeskit igeskit_shared PROPERTIES
    OUTPUT_NAME igeskit
    LINKER_LANGUAGE C
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

foreach(library igeskit igeskit_shared)
    target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
set_target_properties(igeskit_shared PROPERTIES EXPORT_NAME igeskit)
set_target_properties(igeskit PROPERTIES EXPORT_NAME static)
add_library(igeskit::igeskit ALIAS igeskit_shared)
add_library(igeskit::static ALIAS igeskit)
