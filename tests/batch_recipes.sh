#!/usr/bin/env bash
# Runs each shell recipe of docs/batches.md on a small tree. usage: batch_recipes.sh BUILD_FOLDER
set -euo pipefail
page=$(realpath "$(dirname "$0")/../docs/batches.md")
PATH=$1/bin:$PATH
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"
export PARALLEL_HOME=$folder

names=(a "b c" deep/a deep/er/"it's" other/d)
for name in "${names[@]}"; do
    install -D -m 644 "$1/samples/trimmed_square.igs" "parts/$name.igs"
done
awk '/^```/ { inside = $0 == "```sh"; count += inside; next } inside { print >("recipe-" count) }' "$page"

sh -e recipe-2 >printed
diff <(printf 'halves/%s.igs\n' "${names[@]}" | sort) <(find halves -type f | sort)
diff <(printf 'outlines/%s.svg\n' "${names[@]}" | sort) <(find outlines -type f | sort)
[[ $(grep '^{' printed | jq '.results[0].distance' | xargs) == '100 100 100 100 100' ]]

for recipe in recipe-{1,3,4,5}; do
    if grep -q '^#SBATCH' "$recipe"; then
        for task in 1 2 3; do
            SLURM_CPUS_PER_TASK=2 SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_COUNT=3 sh -e "$recipe"
        done
    else
        sh -e "$recipe"
    fi
    diff <(printf 'meshes/%s.stl\n' "${names[@]}" | sort) <(find meshes -type f | sort)
    diff <(printf 'parts/%s.igs done\n' "${names[@]}" | sort) <(jq -r '.input + " " + .status' log*.jsonl | sort)
    rm -r meshes log*.jsonl
done
