#!/usr/bin/env bash
# Fails if two files of the product #define one constant's name with different values.
# usage: constants.sh SOURCE_FOLDER
set -euo pipefail
cd "$1"

# shellcheck disable=SC2016 # the program is awk's
find include json kernel iges stl export input tools -name '*.[ch]' -print0 | LC_ALL=C sort -z | xargs -0 awk '
    /^ *# *define +[A-Za-z_0-9]+( |$)/ {
        text = $0
        while (sub(/\\$/, "", text) && (getline more) > 0)
            text = text more
        sub(/^ *# *define +/, "", text)
        name = text
        sub(/ .*/, "", name)
        value = substr(text, length(name) + 1)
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
    END { exit status }'
