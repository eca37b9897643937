# The native half of the Python package. build/python/igeskit_native serves the tests and mypy; the wheel gets
# the same files from backend/backend.py.
add_library(python_pace MODULE native/pace.c)
set_target_properties(python_pace PROPERTIES
    OUTPUT_NAME pace
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Debian's own comes first, since that is the one that has Debian's NumPy and pytest.
find_program(IGESKIT_PYTHON python3 HINTS /usr/bin)
if(NOT IGESKIT_PYTHON OR NOT IGESKIT_TESTS)
    return()
endif()

file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/igeskit/*.h)
set(package ${CMAKE_CURRENT_BINARY_DIR}/igeskit_native)
add_custom_command(
    OUTPUT ${package}/c.py ${package}/records.py
    COMMAND ${IGESKIT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/backend/bindings.py ${package}
    COMMAND ${CMAKE_COMMAND} -E create_symlink ../../lib/libigeskit.so ${package}/libigeskit.so
    COMMAND ${CMAKE_COMMAND} -E create_symlink ../libpace.so ${package}/libpace.so
    DEPENDS ${headers} backend/bindings.py backend/headers.py
    VERBATIM)
add_custom_target(python_bindings ALL DEPENDS ${package}/c.py)
add_custom_target(python DEPENDS python_bindings python_pace igeskit_shared)

set(pytest ${IGESKIT_PYTHON} -B -m pytest -q
           -o "pythonpath=python/src python/backend '${CMAKE_CURRENT_BINARY_DIR}'")
add_test(NAME python_package COMMAND ${pytest} --ignore python/tests/test_wheel.py
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME python_wheel COMMAND ${pytest} python/tests/test_wheel.py WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
