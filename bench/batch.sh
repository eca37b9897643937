#!/usr/bin/env bash
# Times a folder of small files: as one batch on one core and on all, and with a process for each file.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
files=2000

mkdir "$folder/in"
for i in $(seq $files); do
    ln -s "$PWD/build/samples/flange.igs" "$folder/in/$i.igs"
done

one_by_one() {
    find "$folder/in" -name '*.igs' -print0 | xargs -0 -n 1 -P "$(nproc)" "$@"
}

time_files() {
    local label=$1 start=${EPOCHREALTIME/[.,]/}
    shift
    "$@" -q --to stl --out-dir "$folder/out"
    printf '%-22s %6d files a second\n' "$label" $((files * 1000000 / (${EPOCHREALTIME/[.,]/} - start)))
    rm -r "$folder/out"
}

time_files "one core" build/bin/igescvt "$folder/in" -j 1
time_files "all cores" build/bin/igescvt "$folder/in"
time_files "a process for each" one_by_one build/bin/igescvt -j 1
