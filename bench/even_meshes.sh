#!/usr/bin/env bash
# Even meshes of the corpus, beside gmsh and through TetGen, and the patches of a sample through OpenFOAM.
# The peers are Debian's gmsh, tetgen and openfoam. The corpus and its judge live outside the repository.
set -euo pipefail
cd "$(dirname "$0")/.."
crossings=$(find "${TMPDIR:-/tmp}/igeskit-judge" -name 'stl_crossings-*' -print -quit 2>/dev/null || true)
corpus=${CORPUS:-../shared/corpus}
if [[ ! -d $corpus || -z $crossings ]] || ! hash gmsh tetgen surfaceCheck; then
    echo "skipped: it needs $corpus, the judge's stl_crossings, gmsh, tetgen and surfaceCheck"
    exit 0
fi
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
build/bin/igestess build/samples/duct.igs -o "$folder/duct.stl" --for cfd --units m
(cd "$folder" && WM_PROJECT_DIR=/usr/share/openfoam surfaceCheck -checkSelfIntersection duct.stl) |
    grep -E '^(inlet|outlet|wall|Surface )'
bench/even/compare.py "$corpus" "$crossings" "$@"
