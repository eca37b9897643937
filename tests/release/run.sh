#!/usr/bin/env bash
# usage: run.sh BUILD
# Builds the samples and tools of release 0.1.0 against its own headers, and runs them on today's shared library.
set -euo pipefail
trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
set -o errtrace
RELEASE=2fdc8bf7b7791d08798f4d83f5355f8b268772b8
build=$(realpath "$1") source=$(realpath "$(dirname "$0")/../..")
# A source archive or a shallow clone has no history; CTest counts 77 as skipped.
[[ -e $source/.git && $(git -C "$source" rev-parse --is-shallow-repository) == false ]] || exit 77
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
git -C "$source" archive $RELEASE include samples tools tests/install tests/public_symbols.txt | tar -x
read -ra xml_flags <<<"$(pkg-config --cflags libxml-2.0)"
library=(-L"$build/lib" "-Wl,-rpath,$build/lib" -ligeskit -lm -ldl)

# usage: expect FILTER VALUE COMMAND...; the command's JSON has the value, to a part in 10,000.
expect() {
    local found
    found=$("${@:3}" --json | jq ".files[0] | $1")
    jq -en "($found / ($2) - 1) | fabs < 1e-4" >/dev/null || { echo "$1 is $found, not $2: ${*:3}" >&2 && false; }
}

nm --dynamic --defined-only --format=just-symbols "$build/lib/libigeskit.so" | LC_ALL=C sort >names
[[ -z $(LC_ALL=C comm -23 tests/public_symbols.txt names) ]]

for sample in samples/*.c; do
    name=$(basename "$sample" .c)
    cc -Iinclude "$sample" "${library[@]}" -o "make_$name"
    readelf --dynamic "make_$name" | grep -F 'libigeskit.so.0]' >/dev/null
    "./make_$name" "$name.igs"
    "$build/bin/igesinfo" -q "$name.igs" --check
done
cc -Iinclude tests/install/convert.c "${library[@]}" -o convert
./convert flange.igs flange.stl

# The tools use nearly every function and struct.
mapfile -t sources < <(find tools -mindepth 2 -name '*.c' && echo tools/report*.c | tr ' ' '\n')
for file in "${sources[@]}" tools/iges*.c; do
    echo "$file" -o "${file%.c}.o"
done | xargs -L 1 -P "$(nproc)" cc -c -D_GNU_SOURCE -I. -Iinclude "${xml_flags[@]}"
ar rc support.a "${sources[@]/%.c/.o}"
for main in tools/iges*.o; do
    cc "$main" support.a "${library[@]}" -o "$(basename "$main" .o)"
done

PI=3.141592653589793
for square in trimmed_square bounded_square; do
    expect .measures.total.area "100 * 100 - $PI * (20 * 20 + 10 * 10)" ./igesinfo $square.igs --measure
done
expect .measures.total.volume "$PI * (10 * 10 * 30 + 4 * 6 * 6 * 6) / 3 * (1 + 8 + 27)" \
    ./igesinfo cones_and_spheres.igs --measure
# The integral of its speed, by the midpoint rule.
expect .measures.total.length "[range(600) | (20 - (. + 0.5) / 50) * 2 * $PI | . * . + 4 + 64 | sqrt / 100] | add" \
    ./igesinfo spiral.igs --measure
# Its section by Pappus's theorem, less eight bolt holes.
expect .measures.total.volume 672251.7 ./igesinfo flange.igs --measure
expect .mesh.closed_bodies 1 ./igesinfo flange.stl --check

# The reports of 0.1.0 are valid by today's schema.
while read -ra words; do
    "./${words[0]}" "${words[@]:1}" --xml >report.xml 2>errors </dev/null || { cat errors && false; }
    xmllint --noout --schema "$source/docs/igeskit-report.xsd" report.xml 2>errors || { cat errors && false; }
done <<'COMMANDS'
igesinfo cones_and_spheres.igs
igesinfo cones_and_spheres.igs --check --tree --list --entity 1 --measure
igesinfo flange.stl --check --measure
igescvt flange.igs -o brep.igs --as brep
igeshealing flange.igs -o healed.igs
igeshealing brep.igs --check
igeshealing flange.stl -o repaired.stl
igestess cones_and_spheres.igs -o split.stl --split --decimate 50%
igesbool union flange.stl flange.stl -o union.stl
igesquery distance flange.igs --point 0,0,100
igesquery ray flange.igs --point 45,0,100 --direction 0,0,-1
igesquery section flange.igs --plane z=10
COMMANDS
