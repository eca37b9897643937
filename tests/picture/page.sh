#!/usr/bin/env bash
# usage: page.sh BUILD
# Opens a healing report in headless Chromium, with drive.js appended.
set -euo pipefail
build=$1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

# Loose faces, less one, under a name that would be markup.
name='<img src=x onerror=alert(1)>"&<!--<script>'
"$build/bin/igescvt" -q "$build/samples/flange.igs" -o "$folder/loose.igs" --as trimmed
face=$("$build/bin/igesinfo" "$folder/loose.igs" --list --select type=144 | awk '$1 + 0 { last = $1 } END { print last }')
"$build/bin/igescvt" -q "$folder/loose.igs" -o "$folder/$name.igs" --select "type=144 and de!=$face"
"$build/bin/igeshealing" -q "$folder/$name.igs" -o "$folder/healed.igs" --report "$folder/heal.html"
if grep -E 'https?://' "$folder/heal.html"; then exit 1; fi
printf '<script>\n%s\n</script>\n' "$(cat "$(dirname "$0")/drive.js")" >>"$folder/heal.html"

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync "--user-data-dir=$folder/profile" "--window-size=900,600")
((EUID)) || flags+=(--no-sandbox)
"${CHROMIUM:-chromium}" "${flags[@]}" --dump-dom "file://$folder/heal.html" 2>"$folder/log" |
    grep -E '^[a-z ]+: ' | diff - <(
    cat <<'TEXT'
drawn: true
title: %3Cimg%20src%3Dx%20onerror%3Dalert(1)%3E%22%26%3C!--%3Cscript%3E
injected: 0
less red after: true
goes to the finding: true
zooms in: true
turns: true
TEXT
)
