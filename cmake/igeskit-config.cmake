# Gives the targets igeskit::igeskit (shared) and igeskit::static.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(ZLIB)
include(${CMAKE_CURRENT_LIST_DIR}/igeskit-targets.cmake)
