# `./dev bench` builds and runs each program here; those in long/ only by name.
add_library(bench_support STATIC support/housings.c support/shapes.c support/trial.c)
target_link_libraries(bench_support PUBLIC tool_support igeskit_internal)
target_compile_definitions(bench_support PUBLIC BUILD_DIRECTORY="${PROJECT_BINARY_DIR}")
add_program(generate support/generate.c bench bench_support)

file(GLOB sources CONFIGURE_DEPENDS *.c long/*.c)
add_custom_target(benchmarks DEPENDS generate)
foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_program(bench_${name} ${source} bench bench_support)
    add_dependencies(benchmarks bench_${name})
endforeach()
