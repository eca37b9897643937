#!/usr/bin/env bash
# Shows that folders.sh and constants.sh pass a small sound tree, and name each fault that is put into it.
# usage: faults.sh C_COMPILER
set -euo pipefail
compiler=$1 here=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

write() {
    mkdir -p "$(dirname "$work/tree/$1")"
    echo "$2" >>"$work/tree/$1"
}

compile() {
    local folder=$work/build/CMakeFiles/library.dir name=$1
    [[ $1 != tools/* ]] || folder=$work/build/tools/CMakeFiles/tool.dir name=${1#tools/}
    mkdir -p "$(dirname "$folder/$name")"
    "$compiler" -c -I "$work/tree" "$work/tree/$1" -o "$folder/$name.o"
}

write kernel/base/a.c 'int base(void) { return 1; } int ik_public(void) { return 2; }'
write kernel/heal/sew/a.c 'int base(void); int sew(void) { return base(); }'
write kernel/heal/steps/a.c 'int sew(void); int step(void) { return sew(); }'
write iges/a.c 'int iges(void) { return 3; }'
write tools/a.c 'int ik_public(void); int main(void) { return ik_public(); }'
write kernel/base/a.h '#define WIDTH 1 /* here */'
write kernel/heal/a.h '#define WIDTH  1'
write iges/a.h '#include "kernel/base/a.h"'
mkdir "$work"/tree/{include,json,stl,export,input}
for source in kernel/base kernel/heal/sew kernel/heal/steps iges tools; do compile $source/a.c; done

check() {
    local objects
    mapfile -t objects < <(find "$work/build" -name '*.o')
    "$here/folders.sh" "$work/tree" "${objects[@]}" && "$here/constants.sh" "$work/tree"
}

# usage: expect MESSAGE FILE TEXT
expect() {
    local output
    write "$2" "$3"
    [[ $2 != *.c ]] || compile "$2"
    if output=$(check) || [[ $output != *"$1"* ]]; then
        echo "With '$3' in $2, wanted '$1' and got: $output" >&2
        exit 1
    fi
    rm "$work/tree/$2"
    find "$work/build" -name fault.c.o -delete
}

check
expect 'against the order' kernel/base/fault.h '#include "kernel/heal/a.h"'
expect 'against the order' kernel/heal/fault.c 'int iges(void); int fault(void) { return iges(); }'
expect 'against the order' stl/fault.c 'int iges(void); int fault(void) { return iges(); }'
expect 'against the order' tools/fault.h '#include "kernel/base/a.h"'
expect 'against the order' tools/fault.c 'int base(void); int fault(void) { return base(); }'
expect 'a circle' kernel/heal/sew/fault.c 'int step(void); int fault(void) { return step(); }'
expect 'a circle' kernel/heal/sew/fault.h '#include "kernel/heal/steps/a.h"'
expect 'no place in the order' kernel/new/fault.h '#include "kernel/base/a.h"'
expect 'WIDTH is' iges/fault.h '#define WIDTH 2'
expect 'WIDTH is' iges/fault.h 'enum { DEPTH = 1, WIDTH = 2 };'
