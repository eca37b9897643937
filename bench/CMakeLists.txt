# `./dev bench` builds and runs each program here.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_custom_target(benchmarks)
foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_program(bench_${name} ${source} bench igeskit_internal)
    add_dependencies(benchmarks bench_${name})
endforeach()
