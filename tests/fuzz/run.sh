#!/usr/bin/env bash
# usage: run.sh BUILD TARGET SECONDS [LIBFUZZER-ARGUMENT...]
# Fuzzes one target of BUILD, from seeds that the tools in build/ make of the samples. The corpus, and any input
# that fails, stay in BUILD/fuzz/TARGET.
set -euo pipefail
fuzzers=$(realpath "$1") build=$(realpath "$(dirname "$0")/../../build") target=$2 seconds=$3
folder=$fuzzers/fuzz/$target
mkdir -p "$folder"/{seeds,corpus}
cd "$folder/seeds"
export SOURCE_DATE_EPOCH=0 IGESKIT_SAMPLE=$build/samples/flange.igs
convert() { "$build/bin/igescvt" -q "$@"; }

case $target in
iges | convert)
    longest=20000
    cp "$build"/samples/*.igs .
    convert "$build/samples/flange.igs" -o flange.igs --select 'type=144 and de<100'
    convert cones_and_spheres.igs -o brep.igs --as brep
    convert trimmed_square.igs -o nurbs.igs --as bounded --nurbs
    gzip -nc trimmed_square.igs >packed.igs.gz
    ;;
stl)
    longest=4000
    convert "$build/samples/trimmed_square.igs" -o binary.stl --angle 80 --relative 0.2
    convert binary.stl -o text.stl --ascii
    gzip -nc text.stl >packed.stl.gz
    ;;
selection)
    longest=400
    echo -n 'type=144 and (level=3 or label=Blade*) and not blanked' >mixed
    echo -n 'kind=curve,surface or name="a b?" or de>=3 and color!=#FF8000 or use=other' >fields
    echo -n 'not (not type=100-128,144) and dependent' >ranges
    ;;
esac
exec "$fuzzers/tests/fuzz_$target" -max_total_time="$seconds" -max_len="$longest" -timeout=60 -verbosity=0 \
    -print_funcs=0 -print_final_stats=1 -artifact_prefix="$folder/" "$folder/corpus" . "${@:4}"
