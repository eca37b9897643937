#!/usr/bin/env bash
# Fails if two files of the product give one constant's name different values, by #define or in an enum.
# usage: constants.sh SOURCE_FOLDER
set -euo pipefail
cd "$1"

# shellcheck disable=SC2016 # the program is awk's
find include json kernel iges stl export input tools -name '*.[ch]' -print0 | LC_ALL=C sort -z | xargs -0 awk '
    function record(name, value) {
        sub(/\/\*.*/, "", value)
        gsub(/ /, "", value)
        # Within one file, two definitions are the branches of an #if.
        if (name in values && values[name] != value && files[name] != FILENAME) {
            print name " is " values[name] " in " files[name] ", and " value " in " FILENAME
            status = 1
        }
        values[name] = value
        files[name] = FILENAME
    }
    /^ *# *define +[A-Za-z_0-9]+( |$)/ {
        text = $0
        while (sub(/\\$/, "", text) && (getline more) > 0)
            text = text more
        sub(/^ *# *define +/, "", text)
        name = text
        sub(/ .*/, "", name)
        record(name, substr(text, length(name) + 1))
    }
    /^ *enum \{/ {
        text = $0
        while (text !~ /\}/ && (getline more) > 0)
            text = text more
        while (match(text, /[A-Z_0-9]+ = [^,}]+/)) {
            split(substr(text, RSTART, RLENGTH), sides, " = ")
            text = substr(text, RSTART + RLENGTH)
            record(sides[1], sides[2])
        }
    }
    END { exit status }'
