#!/usr/bin/env bash
# Holes and fillets removed from real solids, beside Open CASCADE: bench/defeature.sh FOLDER OCCT_PEER OCCT_EDIT
# It needs jq.
# FOLDER holds the files and reference.tsv, whose third column is the diagonal and whose fifth says which are closed.
# Holes go up to an eighth of the diagonal, and fillets up to a thirtieth. Our time is the whole process, healing
# included. The peer takes one solid and cannot search, so where there is one solid it gets the healed B-rep and a point
# on each face that we removed. Its time is the edit alone, with the picking of those faces.
set -euo pipefail
if (($# != 3)); then
    echo "skipped: give a folder of solids, the peer that reads them and the peer that edits them"
    exit 0
fi
reader=$2 editor=$3
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

fact() { sed -n "s/.*\"$1\": *\([^,}]*\).*/\1/p" <<<"$2"; }

# Prints "OUTCOME SECONDS".
run_peer() {
    local before edited faces picks
    build/bin/igeshealing "$1" -o "$folder/solid.igs" -q 2>/dev/null || true
    before=$("$reader" facts "$folder/solid.igs" || true)
    mapfile -t picks < <(build/bin/igesinfo "$1" --topology --json 2>/dev/null | jq -r --slurpfile report "$folder/report.json" '
        [$report[0].files[0].features[] | select(.removed) | .face_ids[]] as $ids
        | .files[0].topology.parts[].faces[] | select(.id as $id | $ids | index($id))
        | "--face-at", (.point | map(tostring) | join(","))')
    if [[ $(fact solids "$before") != 1 ]] || ((${#picks[@]} == 0)); then
        echo -
        return
    fi
    edited=$(timeout "${PEER_SECONDS:-10}" "$editor" "$folder/solid.igs" remove "${picks[@]}" || (($? != 124)) || echo late)
    faces=$(fact faces "$edited")
    if [[ $(fact valid "$edited") == true ]] && ((faces > 0 && faces < $(fact faces "$before"))); then
        echo "valid $(fact seconds "$edited")"
    elif [[ $edited == late ]]; then
        echo late
    else
        echo failed
    fi
}

# Prints "FILE OPTION REMOVED FOUND OUTCOME SECONDS PEER_OUTCOME PEER_SECONDS".
compare() {
    local path=$1 start=$EPOCHREALTIME seconds counts after outcome=failed
    rm -f "$folder/plain.igs"
    build/bin/igesedit remove "$@" -o "$folder/plain.igs" --json >"$folder/report.json" 2>/dev/null || true
    seconds=$(awk "BEGIN { print $EPOCHREALTIME - $start }")
    counts=$(jq -r '.files[0].features // [] | "\(map(select(.removed)) | length) \(length)"' "$folder/report.json")
    [[ $counts != "0 0" ]] || return 0
    after=$("$reader" facts "$folder/plain.igs" 2>/dev/null || true)
    if [[ $(fact valid "$after") == true && $(fact free_edges "$after") == 0 ]]; then outcome=valid; fi
    echo "${path##*/} $2 $counts $outcome $seconds $(run_peer "$path")"
}

while IFS=$'\t' read -r file _ diagonal _ closed _; do
    [[ $closed == yes ]] || continue
    compare "$1/$file" --holes "$(awk "BEGIN { print $diagonal / 8 }")"
    compare "$1/$file" --fillets "$(awk "BEGIN { print $diagonal / 30 }")"
done <"$1/reference.tsv" | awk '
    {
        printf "%-44s %-9s %3d of %3d %-6s %6.3f s   peer %-6s %s\n", $1, $2, $3, $4, $5, $6, $7, $8
        fflush()
        files[$2]++
        removed[$2] += $3
        found[$2] += $4
        valid[$2] += $5 == "valid"
        invalid[$2] += $5 != "valid" && $3 > 0
        single[$2] += $7 != "-"
        ours[$2] += $7 != "-" && $5 == "valid"
        theirs[$2] += $7 == "valid"
        if ($5 == "valid" && $7 == "valid") {
            our_time[$2] += $6
            their_time[$2] += $8
        }
    }
    END {
        for (i = split("--fillets --holes", options); i > 0; i--) {
            o = options[i]
            printf "%s: %d of %d removed; of %d files, %d changed and valid, %d invalid\n", o, removed[o], found[o],
                files[o], valid[o], invalid[o]
            printf "    of %d single solids, %d against the peer with %d; where both succeed, %.2f s against %.2f s\n",
                single[o], ours[o], theirs[o], our_time[o], their_time[o]
        }
    }'
