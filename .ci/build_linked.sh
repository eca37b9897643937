#!/usr/bin/env bash
# usage: build_linked.sh PRESET FOLDER PROGRAM...
# Builds programs in FOLDER, compiling only those of the library's sources that they link, which is about half.
# The finished library in build/ tells which source defines each name. Each round compiles the sources that define
# what the last round's objects lack, as a linker draws on an archive.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=$1 folder=$2 programs=("${@:3}") archive=$PWD/$2/linked.a
cmake --preset "$preset" -B "$folder" --log-level=WARNING -DIGESKIT_WERROR=ON -DIGESKIT_INTERNAL_ARCHIVE="$archive" \
    >/dev/null
cd "$folder"

compile() { ninja -j "$(nproc)" "$@"; }
# The objects that a build makes for these targets, given the build's folder.
objects_of() { ninja -C "$1" -t commands "${@:2}" | sed -n 's/.* -o \([^ ]*\.o\) -c .*/\1/p'; }

declare -A object_of is_linked
note_definitions() {
    local object name
    while read -r object name _; do
        object_of[$name]=${object%:}
    done < <(cd "$1" && nm --print-file-name --portability --extern-only --defined-only "${@:2}")
}

mapfile -t library < <(objects_of ../build igeskit_objects)
note_definitions ../build "${library[@]}"
touch "$archive"
mapfile -t own < <(objects_of . "${programs[@]}")
compile "${own[@]}"
note_definitions . "${own[@]}"

# The support code is in archives too, and counts only where it is called.
mapfile -t round < <(printf '%s\n' "${own[@]}" | grep -v '_support\.dir/')
while ((${#round[@]})); do
    compile "${round[@]}"
    lacking=$(nm --undefined-only --format=just-symbols "${round[@]}" | sort -u)
    round=()
    for name in $lacking; do
        object=${object_of[$name]:-}
        [[ -n $object && -z ${is_linked[$object]:-} ]] || continue
        is_linked[$object]=1
        round+=("$object")
    done
done

rm "$archive"
printf '%s\n' "${!is_linked[@]}" | grep '/igeskit_objects\.dir/' | sort | xargs ar qcs "$archive"
compile "${programs[@]}"
