#!/usr/bin/env bash
# usage: run.sh BUILD TARGET SECONDS [LIBFUZZER-ARGUMENT...]
# Fuzzes one target of BUILD, from seeds that the tools in build/ make of the samples. The corpus, and any input
# that fails, stay in BUILD/fuzz/TARGET.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
fuzzers=$(realpath "$1") build=$(realpath "$here/../../build") target=$2 seconds=$3
folder=$fuzzers/fuzz/$target
mkdir -p "$folder"/{seeds,corpus}
cd "$folder/seeds"
export SOURCE_DATE_EPOCH=0 IGESKIT_SAMPLE=$build/samples/flange.igs
convert() { "$build/bin/igescvt" -q "$@"; }

# usage: box LOW HIGH; the twelve triangles of a cube, with a digit for each coordinate, as fuzz_repair.c reads them.
box() {
    printf %s LLLLHLHHL LLLHHLHLL LLLHLLHLH LLLHLHLLH LLLLLHLHH LLLLHHLHL \
        HLLHHLHHH HLLHHHHLH LHLLHHHHH LHLHHHHHL LLHHLHHHH LLHHHHLHH | tr LH "$1$2"
}

case $target in
iges | convert)
    longest=20000
    cp "$build"/samples/*.igs .
    convert "$build/samples/flange.igs" -o flange.igs --select 'type=144 and de<100'
    convert cones_and_spheres.igs -o brep.igs --as brep
    convert trimmed_square.igs -o nurbs.igs --as bounded --nurbs
    gzip -nc trimmed_square.igs >packed.igs.gz
    for name in trimmed_square nurbs brep; do
        awk -f "$here/decimal_commas.awk" $name.igs >commas_$name.igs
        "$build/bin/igesinfo" commas_$name.igs --check --json | grep '"decimal-commas"' >/dev/null
    done
    ;;
stl)
    longest=4000
    convert "$build/samples/trimmed_square.igs" -o binary.stl --angle 80 --relative 0.2
    convert binary.stl -o text.stl --ascii
    gzip -nc text.stl >packed.stl.gz
    ;;
repair)
    longest=901
    # The first digit is the options. The letters A and H are 1 and 8, moved by the width of a crack.
    echo -n "2$(box 0 5)$(box 3 8)" >crossing
    echo -n "0$(box 0 4)$(box 4 8)$(box 0 4 | tail -c 36)" >touching
    echo -n "3$(box 0 9)$(box 6 3)" >cavity
    echo -n "3$(box 1 8 | tail -c 90)" >open
    echo -n "6$(box 1 8 | head -c 54)$(box A H | tail -c 54)" >cracked
    echo -n ":$(box 2 6)004904494" >finned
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
