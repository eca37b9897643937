#!/usr/bin/env bash
# Real files: accuracy, speed beside Open CASCADE, two threads against one, and deviation. The corpus and its
# judge live outside the repository.
set -euo pipefail
cd "$(dirname "$0")/.."
shared=../shared
if [[ ! -f $shared/judge/score ]]; then
    echo "skipped: there is no $shared"
    exit 0
fi
status=0
python3 $shared/judge/score mesh --need 0.98 || status=1
python3 $shared/judge/score speed --need 40 || status=1
build/bench/bench_threads $shared/corpus/*.igs || status=1
mapfile -t solids < <(awk -v folder=$shared/corpus 'NR > 1 && $5 == "yes" { print folder "/" $1 }' $shared/corpus/reference.tsv)
build/bench/bench_deviation "${solids[@]}" || status=1
exit $status
