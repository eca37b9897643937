#!/usr/bin/env bash
# Fails unless each of the given libraries defines exactly the global names in public_symbols.txt.
set -euo pipefail

for library in "$@"; do
    if ! nm --extern-only --defined-only --format=just-symbols "$library" | grep -Ev '^$|:$' | LC_ALL=C sort |
        diff "$(dirname "$0")/public_symbols.txt" -; then
        echo "$library differs from the list of public names. If it only adds ik_ names, run ./dev symbols." >&2
        exit 1
    fi
done
