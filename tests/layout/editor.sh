#!/usr/bin/env bash
# Fails if code outside kernel/topology makes a coedge or a loop, or writes to their links.
# usage: editor.sh SOURCE_FOLDER
set -euo pipefail
cd "$1"
wiring='\((coedge|loop)\) ?\{|(\.|->)radial = |coedges\.items\[[^;=]*\]\.[a-z]+ = '

# The pattern must find the editor itself.
grep -qE "$wiring" kernel/topology/editor_add.c
! grep -rnE "$wiring" --include='*.[ch]' kernel iges stl export | grep -v '^kernel/topology/'
