#!/usr/bin/env bash
# Fails if one of the given libraries defines a global name outside the public API.
set -euo pipefail

for library in "$@"; do
    names=$(nm --extern-only --defined-only --format=just-symbols "$library")
    grep -qx ik_version <<<"$names"
    if grep -Ev '^(ik_|__odr_asan|$)|:$' <<<"$names"; then
        echo "$library exports the internal names above" >&2
        exit 1
    fi
done
