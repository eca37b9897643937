#!/usr/bin/env bash
# Times each conversion of the sample flange, repeated until it fills some megabytes as trimmed surfaces.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

for i in $(seq 16); do
    build/bin/igescvt -q build/samples/flange.igs -o "$folder/copy-$i.igs" --translate "$((250 * i)),0,0"
done
build/bin/igescvt -q "$folder"/copy-*.igs --merge --as trimmed -o "$folder/input.igs"
echo "input: $(($(stat -c %s "$folder/input.igs") / 1000)) kB"

best_of_five() {
    local label=$1 best=0 start took
    shift
    for _ in 1 2 3 4 5; do
        start=${EPOCHREALTIME/[.,]/}
        "$@" -q "$folder/input.igs" >/dev/null
        took=$((${EPOCHREALTIME/[.,]/} - start))
        ((best > 0 && best < took)) || best=$took
    done
    printf '%-14s %6d.%d ms\n' "$label" $((best / 1000)) $((best % 1000 / 100))
}

best_of_five "binary STL" build/bin/igestess -o "$folder/out.stl"
best_of_five "ASCII STL" build/bin/igestess -o "$folder/out.stl" --ascii
best_of_five "IGES copy" build/bin/igescvt -o "$folder/out.igs"
best_of_five "IGES B-rep" build/bin/igeshealing -o "$folder/out.igs"
best_of_five "SVG" build/bin/igescvt -o "$folder/out.svg"
best_of_five "measures" build/bin/igesinfo --measure
