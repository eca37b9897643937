# A user's project. It finds an installed igeskit, or fetches it from the git URL in REPOSITORY.
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C CXX)

if(REPOSITORY)
    include(FetchContent)
    FetchContent_Declare(igeskit GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${REVISION})
    FetchContent_MakeAvailable(igeskit)
else()
    # Projects that were written for any earlier release must still find this one.
    find_package(igeskit 0.1 REQUIRED)
    find_package(igeskit 0.2 REQUIRED)
endif()

add_executable(convert_c convert.c)
target_link_libraries(convert_c PRIVATE igeskit::igeskit)
configure_file(convert.c convert.cpp COPYONLY)
add_executable(convert_cpp convert.cpp)
target_link_libraries(convert_cpp PRIVATE igeskit::static)
