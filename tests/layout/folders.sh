#!/usr/bin/env bash
# Fails if a folder of the product uses one that it may not, or if folders use each other in a circle.
# A file uses a folder by including a header from it, or by calling a function that is defined there.
# usage: folders.sh SOURCE_FOLDER OBJECT...   where each object's path is ANYTHING.dir/SOURCE.o
set -euo pipefail
cd "$1"
shift

# Each of these may use those before it. A subfolder stands where its parent does.
KERNEL="base math geometry topology query faces mesh tessellate heal boolean construct edit exchange"
# Each of these may use the kernel, but not the others. Above them come input/, and tools/ on the public API.
FORMATS="iges stl export"

# Prints "FILE USED_FILE HOW".
list_includes() {
    grep -rE '^ *# *include *"' --include='*.[ch]' include json kernel iges stl export input tools |
        awk -F '"' '{ sub(/:.*/, "", $1); if ($2 ~ /\//) print $1, ($2 ~ /^igeskit\// ? "include/" : "") $2, "#include" }'
}

# The same. The tools' objects are named from inside their folder, with __ for its parent.
list_calls() {
    nm --print-file-name --extern-only --portability "$@" | awk '
        {
            file = $1
            sub(/.*\.dir\/(\.\/)?/, file ~ /\/tools\/CMakeFiles\// ? "tools/" : "", file)
            sub(/^tools\/__\//, "", file)
            sub(/\.o:$/, "", file)
        }
        $3 == "U" { user[++count] = file; symbol[count] = $2; next }
        { home[$2] = file }
        END { for (i = 1; i <= count; i++) if (symbol[i] in home) print user[i], home[symbol[i]], symbol[i] }'
}

{ list_includes && list_calls "$@"; } | awk -v kernel="$KERNEL" -v formats="$FORMATS" '
    function folder(file) { sub(/\/[^\/]*$/, "", file); return file }
    function layer(file, names) { split(file, names, "/"); return names[1] == "kernel" ? "kernel/" names[2] : names[1] }
    function complain(text) { print text; status = 1 }

    function is_allowed(from, to, how) {
        if (from == to || to == "include" || (to == "json" && from != "include"))
            return 1
        if (from == "tools")
            return how ~ /^ik_/
        return rank[to] < rank[from]
    }

    # Depth first. Meeting a folder that is on the path closes a circle.
    function visit(from, depth, i, to, step) {
        path[depth] = from
        place[from] = depth
        for (i = 1; i <= used_count[from]; i++) {
            path[depth + 1] = to = used[from, i]
            if (!(to in place))
                visit(to, depth + 1)
            else if (place[to]) {
                complain("a circle of folders:")
                for (step = place[to]; step <= depth; step++)
                    print "    " witness[path[step], path[step + 1]]
            }
        }
        place[from] = 0
    }

    BEGIN {
        rank["include"] = rank["json"] = 0
        count = split(kernel, names)
        for (i = 1; i <= count; i++)
            rank["kernel/" names[i]] = i
        for (i = split(formats, names); i > 0; i--)
            rank[names[i]] = count + 1
        rank["input"] = count + 2
        rank["tools"] = count + 3
    }
    {
        use = $1 " uses " $2 " (" $3 ")"
        from = folder($1)
        to = folder($2)
        if (!(layer($1) in rank) || !(layer($2) in rank))
            complain(use ", and one of them has no place in the order")
        else if (!is_allowed(layer($1), layer($2), $3))
            complain(use ", against the order of the folders")
        if (from != to && !((from, to) in witness)) {
            witness[from, to] = use
            used[from, ++used_count[from]] = to
            users[++user_count] = from
        }
    }
    END {
        for (user = 1; user <= user_count; user++)
            if (!(users[user] in place))
                visit(users[user], 1)
        exit status
    }'
