# Each iges*.c here is a tool's main; every other source, in subfolders too, is shared among them.
file(GLOB mains CONFIGURE_DEPENDS iges*.c)
file(GLOB_RECURSE shared_sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM shared_sources ${mains} "")

if(shared_sources)
    # The library does not export its JSON writer, so the tools compile their own copy.
    add_library(tool_support STATIC ${shared_sources} ${PROJECT_SOURCE_DIR}/json/writer.c)
    # report_xml.c loads libxml2 when it is first needed.
    target_include_directories(tool_support SYSTEM PRIVATE ${LIBXML2_INCLUDE_DIRS})
    target_link_libraries(tool_support PUBLIC ${CMAKE_DL_LIBS})
else()
    add_library(tool_support INTERFACE)
endif()

# Each edit/verb_NAME.c defines NAME_verb for igesedit.
file(GLOB verbs CONFIGURE_DEPENDS edit/verb_*.c)
list(TRANSFORM verbs REPLACE ".*/verb_([a-z_]*)\\.c" "VERB(\\1_verb)\n")
string(JOIN "" verbs ${verbs})
file(CONFIGURE OUTPUT verbs.list CONTENT "${verbs}")
set_source_files_properties(igesedit.c PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

# Loading zlib takes a twentieth of a small conversion. A distribution may prefer to turn this off.
option(IGESKIT_TOOLS_CONTAIN_ZLIB "Link zlib's archive into the tools, where there is one" ON)
find_library(ZLIB_ARCHIVE libz.a)
if(IGESKIT_TOOLS_CONTAIN_ZLIB AND ZLIB_ARCHIVE)
    set(zlib_archive ${ZLIB_ARCHIVE})
endif()

add_custom_target(tools)
foreach(main ${mains})
    get_filename_component(tool ${main} NAME_WE)
    add_program(${tool} ${main} bin tool_support igeskit ${zlib_archive})
    # Binding each function of the C library at its first call costs more than binding all at the start.
    target_link_options(${tool} PRIVATE -Wl,-z,now)
    add_dependencies(tools ${tool})
    add_custom_command(TARGET ${tool} POST_BUILD VERBATIM
                       COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/man_page.sh $<TARGET_FILE:${tool}> ${tool}.1)
    install(TARGETS ${tool})
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${tool}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES completion.bash RENAME ${tool} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
install(FILES ${PROJECT_SOURCE_DIR}/docs/igeskit-report.xsd DESTINATION ${CMAKE_INSTALL_DATADIR}/igeskit)
