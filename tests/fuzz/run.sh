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
points)
    longest=2000
    printf '1.5 -2 3e1\n4 5 6\n' >plain.xyz
    printf '\xEF\xBB\xBFProbe\r\nNr;X [mm];Y [mm];Z [mm]\r\n1;1,5;-2;1.250,5\r\n;;;\r\n' >sheet.csv
    printf '# note\n"name","x","y","z"\n,in,in,in\n"a ""b""",1,"2",3\n' >quoted.csv
    printf '1\t0.5\t2\t3\n2\t0.5\t2\t3\n' | iconv -t UTF-16 >wide.txt
    convert "$build/samples/trimmed_square.igs" -o mesh.stl --angle 80 --relative 0.2
    "$build/bin/igesquery" -q project "$build/samples/flange.igs" --point 60,0,100 --direction 0,0,-1 -o point.igs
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
