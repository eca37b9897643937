#!/usr/bin/env bash
# usage: healing_picture.sh BUILD OUT.png
# Draws the README's picture: the mounting plate as loose faces, of which three are missing, before and after healing.
set -euo pipefail
build=$1 picture=$2
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
PATH=$build/bin:$PATH

igescvt -q "$build/samples/mounting_plate.igs" -o "$folder/loose.igs" --as trimmed
# The front, the top of the boss and one round corner.
missing=$(igesinfo "$folder/loose.igs" --list --select type=144 --json |
    jq -r '.files[0].entities | [.[0, 8, 13].de] | join(",")')
igescvt -q "$folder/loose.igs" -o "$folder/broken.igs" --select "type=144 and de!=$missing"
igeshealing "$folder/broken.igs" -o "$folder/solid.igs" --fill-holes --require-closed \
    --picture "$picture" --pixels 500x340
