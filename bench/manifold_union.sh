#!/usr/bin/env bash
# The union of two spheres of a million triangles each, beside Manifold on the same files. Needs Node.js and npm.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

npm install --prefix bench/manifold --silent --no-package-lock --ignore-scripts
build/bench/bench_mesh_speed "$folder"
node bench/manifold/union.mjs "$folder"/sphere-{1,2}.stl
