# Installs the libraries with their pkg-config and CMake package files, and describes the Debian package.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/igeskit)

install(TARGETS igeskit igeskit_shared EXPORT igeskit)
install(DIRECTORY include/igeskit TYPE INCLUDE)
install(EXPORT igeskit NAMESPACE igeskit:: FILE igeskit-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(igeskit-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/igeskit-config.cmake ${PROJECT_BINARY_DIR}/igeskit-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/igeskit.pc.in igeskit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/igeskit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs/ TYPE DOC PATTERN *.xsd EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
    set(CPACK_PACKAGE_CONTACT "The igeskit authors")
    set(CPACK_PACKAGE_DESCRIPTION "Command-line tools, and a C library with its headers.")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    # dpkg-shlibdeps cannot see the libraries that are loaded on demand.
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libxml2 | libxml2-16, libminizip1")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS zlib1g-dev)
    include(CPack)
endif()
