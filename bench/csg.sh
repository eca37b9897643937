#!/usr/bin/env bash
# CSG as exact B-rep, read back by Open CASCADE: bench/csg.sh FOLDER OCCT_PEER
# FOLDER holds csg-*.igs and expected.tsv, whose third column is the volume.
set -euo pipefail
if (($# != 2)); then
    echo "skipped: give a folder of CSG cases and the peer"
    exit 0
fi
solid=$(mktemp --suffix=.igs)
trap 'rm -f "$solid"' EXIT

while IFS=$'\t' read -r file _ volume _; do
    [[ $file == csg-* ]] || continue
    facts=
    if build/bin/igescvt "$1/$file" -o "$solid" --as brep -q; then facts=$("$2" facts "$solid" || true); fi
    echo "$file $volume ${facts//[\{\}\",:]/}"
done <"$1/expected.tsv" | awk '
    {
        split("", fact)
        for (i = 3; i < NF; i += 2) fact[$i] = $(i + 1)
        miss = fact["volume"] / $2 - 1
        miss = miss < 0 ? -miss : miss
        good = fact["valid"] == "true" && fact["solids"] > 0 && fact["free_edges"] == 0 && miss <= 1e-4
        printf "%-34s %3d faces, volume off by %.1e%s\n", $1, fact["faces"], miss, good ? "" : " FAILED"
        right += good
    }
    END { printf "%d of %d are valid solids of the expected volume\n", right, NR }'
