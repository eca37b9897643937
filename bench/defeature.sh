#!/usr/bin/env bash
# Holes and fillets removed from real solids, beside Open CASCADE: bench/defeature.sh FOLDER OCCT_PEER OCCT_EDIT
# FOLDER holds the files and reference.tsv, whose third column is the diagonal and whose fifth says which are closed.
# Holes go up to an eighth of the diagonal, and fillets up to a thirtieth. Both sides start from the healed B-rep.
# Our time is the whole process. The peer's is its edit alone, which takes every small cylinder of one solid, so
# it is run only where there is one solid.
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
    local before edited faces
    before=$("$reader" facts "$folder/solid.igs" || true)
    if [[ $(fact solids "$before") != 1 ]]; then
        echo -
        return
    fi
    edited=$(timeout 20 "$editor" "$folder/solid.igs" remove "$@" || true)
    faces=$(fact faces "$edited")
    if [[ $(fact valid "$edited") == true ]] && ((faces > 0 && faces < $(fact faces "$before"))); then
        echo "valid $(fact seconds "$edited")"
    else
        echo failed
    fi
}

# Prints "FILE OPTION REMOVED FOUND OUTCOME SECONDS PEER_OUTCOME PEER_SECONDS".
compare() {
    local file=$1 start=$EPOCHREALTIME report seconds after outcome=failed
    shift
    rm -f "$folder/plain.igs"
    report=$(build/bin/igesedit remove "$folder/solid.igs" "$@" -o "$folder/plain.igs" --json 2>/dev/null || true)
    seconds=$(awk "BEGIN { print $EPOCHREALTIME - $start }")
    grep -q '"removed"' <<<"$report" || return 0
    after=$("$reader" facts "$folder/plain.igs" 2>/dev/null || true)
    if [[ $(fact valid "$after") == true && $(fact free_edges "$after") == 0 ]]; then outcome=valid; fi
    echo "$file $1 $(grep -c '"removed": *true' <<<"$report") $(grep -c '"removed"' <<<"$report")" \
        "$outcome $seconds $(run_peer "$@")"
}

while IFS=$'\t' read -r file _ diagonal _ closed _; do
    [[ $closed == yes ]] || continue
    build/bin/igeshealing "$1/$file" -o "$folder/solid.igs" -q 2>/dev/null || continue
    compare "$file" --holes "$(awk "BEGIN { print $diagonal / 8 }")"
    compare "$file" --fillets "$(awk "BEGIN { print $diagonal / 30 }")"
done <"$1/reference.tsv" | awk '
    {
        printf "%-44s %-9s %3d of %3d %-6s %6.3f s   peer %-6s %s\n", $1, $2, $3, $4, $5, $6, $7, $8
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
