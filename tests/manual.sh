#!/usr/bin/env bash
# usage: manual.sh BUILD PAGE
# Runs the commands of one page of the manual. How a page must be written:
# - Commands go in blocks fenced as `sh`, one a line; a backslash continues one. Any other block is not run, and
#   must hold no command of ours.
# - They run in order in an empty folder that has `build`, with igeskit installed. So inputs are the files in
#   build/samples, or what an earlier command of the page wrote.
# - Each must exit with 0, or with N where it ends in `# exit N`.
# - A block fenced as `c` whose first line begins `/* NAME.c` is saved under that name.
# - Lines that fetch, build, install or time the project are left to CI and to tests/install: those that begin
#   with git, cd, cmake, cpack, sudo, bench/ or ../shared/. A `./dev` line must name one of its commands.
set -euo pipefail
build=$(realpath "$1") page=$(realpath "$2") source=$(dirname "$(realpath "$0")")/..
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cmake --install "$build" --prefix "$folder/installed" >/dev/null
libraries=$(dirname "$(find "$folder/installed" -name libigeskit.a)")
export PATH=$folder/installed/bin:$PATH PKG_CONFIG_PATH=$libraries/pkgconfig LD_LIBRARY_PATH=$libraries
mkdir "$folder/work"
cd "$folder/work"
ln -s "$build" build

fail() {
    echo "$page:$number: $1" >&2
    failures=$((failures + 1))
}

run() {
    local wanted=0 status=0 output
    [[ $1 =~ \#\ exit\ ([0-9]+)$ ]] && wanted=${BASH_REMATCH[1]}
    if [[ $1 =~ ^\./dev\ ([a-z]+) ]]; then
        grep -qE "^  ${BASH_REMATCH[1]} " <("$source/dev" --help) || fail "./dev has no such command: $1"
    elif ! [[ $1 =~ ^((git|cd|cmake|cpack|sudo)\ |bench/|\.\./shared/) ]]; then
        output=$(bash -o pipefail -c "$1" 2>&1 </dev/null | tr -d '\0') || status=$?
        ((status == wanted)) || fail "exit $status, not $wanted: $1"$'\n'"${output: -600}"
    fi
}

number=0 failures=0 block='' command='' program=''
while IFS= read -r line; do
    number=$((number + 1))
    if [[ $line == '```'* ]]; then
        if [[ $block ]]; then block=''; else block=${line:3} block=${block:-text} program=''; fi
    elif [[ $block == sh && $line == *\\ ]]; then
        command+=${line%\\}
    elif [[ $block == sh ]]; then
        run "$command$line"
        command=''
    elif [[ $block == c ]]; then
        [[ -z $program && $line =~ ^/\*\ ([a-z_]+\.c) ]] && program=${BASH_REMATCH[1]}
        echo "$line" >>"${program:-/dev/null}"
    elif [[ $block && $line =~ ^(\$\ )?(build/bin/)?iges[a-z]+\  ]]; then
        fail "a command outside an sh block: $line"
    fi
done <"$page"
((failures == 0))
