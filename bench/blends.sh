#!/usr/bin/env bash
# Every sharp edge of real solids rounded and bevelled, beside Open CASCADE: bench/blends.sh FOLDER OCCT_PEER OCCT_EDIT
# FOLDER holds the files and reference.tsv, whose third column is the diagonal and whose fifth says which are closed.
# It takes those that heal to one solid of 5 to 80 faces, at a size of a 400th of the diagonal. Both sides start from
# the healed B-rep. Our time is the whole process, the best of three; the peer's is its edit alone.
set -euo pipefail
if (($# != 3)); then
    echo "skipped: give a folder of solids, the peer that reads them and the peer that edits them"
    exit 0
fi
reader=$2 editor=$3
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

fact() { sed -n "s/.*\"$1\": *\([^,}]*\).*/\1/p" <<<"$2"; }

# Whether the facts are those of one valid solid with more faces than before.
is_right() {
    [[ $(fact valid "$1") == true && $(fact solids "$1") == 1 && $(fact free_edges "$1") == 0 ]] &&
        (($(fact faces "$1") > faces))
}

# Prints "FILE VERB OUR_SECONDS PEER_SECONDS", with - for a failure.
compare() {
    local file=$1 ours=- theirs=- edited start times=()
    shift
    for _ in 1 2 3; do
        start=$EPOCHREALTIME
        timeout 20 build/bin/igesedit "$1" "$folder/solid.igs" "${@:2}" -o "$folder/edited.igs" -q 2>/dev/null || break
        times+=("$(awk "BEGIN { print $EPOCHREALTIME - $start }")")
    done
    if ((${#times[@]} == 3)) && is_right "$("$reader" facts "$folder/edited.igs" || true)"; then
        ours=$(printf '%s\n' "${times[@]}" | sort -g | sed -n 1p)
    fi
    edited=$(timeout 20 "$editor" "$folder/solid.igs" "$@" 2>/dev/null || true)
    if is_right "$edited"; then theirs=$(fact seconds "$edited"); fi
    echo "$file $1 $ours $theirs"
}

while IFS=$'\t' read -r file _ diagonal _ closed _; do
    [[ $closed == yes ]] || continue
    build/bin/igeshealing "$1/$file" -o "$folder/solid.igs" -q 2>/dev/null || continue
    before=$("$reader" facts "$folder/solid.igs" || true)
    faces=$(fact faces "$before")
    if [[ $(fact solids "$before") != 1 ]] || ((faces < 5 || faces > 80)); then continue; fi
    size=$(awk "BEGIN { print $diagonal / 400 }")
    compare "$file" fillet --radius "$size"
    compare "$file" chamfer --distance "$size"
done <"$1/reference.tsv" | awk '
    {
        printf "%-44s %-8s %-10s peer %s\n", $1, $2, $3, $4
        ours += $3 != "-"
        theirs += $4 != "-"
        if ($3 != "-" && $4 != "-") {
            both++
            our_time += $3
            their_time += $4
        }
    }
    END {
        printf "%d of %d right, the peer %d; on the %d that both get right, %.2f s against %.2f s\n", ours, NR, theirs,
            both, our_time, their_time
        exit !(both && 3 * our_time <= their_time)
    }'
