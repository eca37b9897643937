#!/usr/bin/env bash
# Thickens each open model of the corpus by a 300th of its diagonal. The judge's programs must find the STL closed
# and free of crossings. The corpus and its judge live outside the repository.
# usage: thickening.sh [IGESTESS_OPTION...]     SHARED names their folder; ONLY is a pattern of file names
set -euo pipefail
cd "$(dirname "$0")/.."
shared=${SHARED:-../shared} judge=${TMPDIR:-/tmp}/igeskit-judge
facts=$(find "$judge" -name 'stl_facts-*' 2>/dev/null | head -1) || true
crossings=$(find "$judge" -name 'stl_crossings-*' 2>/dev/null | head -1) || true
if [[ ! -f $shared/corpus/reference.tsv || -z $facts || -z $crossings ]]; then
    echo "skipped: it needs $shared, and the programs that its judge/score builds"
    exit 0
fi
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

field() { sed -nE "s/.*\"$1\": ?\"?([^,\"}]*).*/\1/p" <<<"$2" | head -1; }

models=0 sound=0 TIMEFORMAT='%U %S'
printf '%-34s %-8s %9s %8s %7s  %s\n' file method triangles 'V/(A t)' seconds verdict
while read -r file _ diagonal _ closed _; do
    [[ $closed == unknown && $file =~ ${ONLY:-.} ]] || continue
    thickness=$(awk "BEGIN { print $diagonal / 300 }")
    # What healing closes stays solid, so the wall's volume is what thickening adds, over the area of the rest.
    read -r area solid < <(build/bin/igesinfo "$shared/corpus/$file" --measure 2>/dev/null | awk '
        /^Body/ { kind = $3 } /^[^B ]/ { kind = "" }
        $1 == "Area" && kind ~ /sheet/ { area += $2 } $1 == "Volume" && kind ~ /solid/ { volume += $2 }
        END { print area + 0, volume + 0 }')
    rm -f "$folder/wall.stl"
    seconds=$({ time timeout 300 build/bin/igestess "$shared/corpus/$file" --thicken "$thickness" "$@" -j 1 --json \
        -o "$folder/wall.stl" >"$folder/report" 2>/dev/null || true; } 2>&1 | awk '{ print $1 + $2 }')
    report=$(<"$folder/report")
    found=$("$facts" "$folder/wall.stl" 2>/dev/null && "$crossings" "$folder/wall.stl") || true
    verdict=
    for name in open_edges non_manifold_edges collapsed crossings flat; do
        [[ $(field $name "$found") == 0 ]] || verdict+="$name $(field $name "$found") "
    done
    ratio=$(awk -v volume="$(field volume "$found")" \
        "BEGIN { print ($area > 0 ? sprintf(\"%.3f\", (volume - $solid) / ($area * $thickness)) : \"-\") }")
    models=$((models + 1))
    [[ -n $verdict ]] || sound=$((sound + 1))
    printf '%-34s %-8s %9s %8s %7.2f  %s\n' "$file" "$(field method "$report")" "$(field triangles "$found")" \
        "$ratio" "$seconds" "${verdict:-sound}"
done <"$shared/corpus/reference.tsv"
echo "$sound of $models are closed and free of crossings"
((sound == models))
