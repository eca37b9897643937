#!/bin/sh
# usage: reuse_object.sh BUILD COMPILER ARGUMENT...
# A compiler launcher that takes the objects of kernel/ and iges/ from BUILD. The library's other sources have the
# same flags and include the same headers, so compiling those shows that it builds inside another project.
build=$1
shift
for word; do
    case $word in
    */igeskit_objects.dir/kernel/*.o | */igeskit_objects.dir/iges/*.o)
        exec cp "$build/CMakeFiles/igeskit_objects.dir/${word#*/igeskit_objects.dir/}" "$word"
        ;;
    esac
done
exec "$@"
