#!/usr/bin/env bash
# Each boolean function must refuse, at compile time, the operations of the other, and nothing else.
set -euo pipefail
include=$(dirname "$0")/../../include
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
failures=0

# usage: check taken|refused COMPILER STATEMENTS
check() {
    local outcome=taken compiler
    read -ra compiler <<<"$2"
    cat >"$folder/use.c" <<TEXT
#include <igeskit/boolean.h>
#include <igeskit/combine.h>
#define MODELS(operation) ik_model_boolean(0, operation, 0, 0, 0, 0)
#define MESHES(operation) ik_mesh_combine(0, operation, 0, 0, 0, 0)
#define CUT IK_SUBTRACT
void use(ik_boolean_operation for_models, ik_operation for_meshes, int number, unsigned natural);
void use(ik_boolean_operation for_models, ik_operation for_meshes, int number, unsigned natural)
{
    (void)for_models, (void)for_meshes, (void)number, (void)natural;
    $3;
}
TEXT
    "${compiler[@]}" -I"$include" -c "$folder/use.c" -o "$folder/use.o" 2>"$folder/errors" || outcome=refused
    # A refusal must be for this reason.
    if [[ $outcome != "$1" ]] || { [[ $1 == refused ]] && ! grep -Eq 'error.*(_take_IK_|ik_(boolean_)?operation|no matching function)' "$folder/errors"; }; then
        echo "$2: $outcome, and should be $1: $3" >&2
        cat "$folder/errors" >&2
        failures=$((failures + 1))
    fi
}

RIGHT='MODELS(IK_BOOLEAN_SUBTRACT); MODELS(for_models); MODELS(number ? IK_BOOLEAN_XOR : IK_BOOLEAN_MERGE);
    MESHES(IK_SUBTRACT); MESHES(CUT); MESHES(for_meshes);
    MODELS((ik_boolean_operation)(for_meshes + 1)); MESHES((ik_operation)(for_models - IK_BOOLEAN_UNION));
    MODELS(for_meshes == IK_SUBTRACT ? IK_BOOLEAN_SUBTRACT : IK_BOOLEAN_UNION);
    ik_status (*function)(const ik_context *, ik_boolean_operation, const ik_model *, const ik_model *,
        const ik_boolean_options *, ik_model **) = ik_model_boolean;
    function(0, IK_BOOLEAN_XOR, 0, 0, 0, 0); (&ik_mesh_combine)(0, IK_XOR, 0, 0, 0, 0)'
RIGHT_IN_C='MODELS(3); MODELS(number); MODELS(natural++); MESHES(number); MESHES(natural);
    MODELS(IK_SUBTRACT + 1); MODELS(1 + IK_SUBTRACT); MESHES(number - IK_BOOLEAN_UNION);
    enum { MINE = IK_BOOLEAN_XOR } mine = MINE; MODELS(mine);
    struct { ik_operation packed : 3; } bits = {IK_XOR}; MESHES(bits.packed);
    ik_mesh_combine(0, IK_UNION, (const ik_mesh *[]){0, 0}, 2, 0, 0)'

compilers=('cc -std=c99' 'c++ -x c++ -std=c++11')
if command -v clang >/dev/null; then compilers+=('clang -std=c99'); fi
for compiler in "${compilers[@]}"; do
    check taken "$compiler -pedantic -Wall -Wextra -Wshadow -Wconversion -Werror" "$RIGHT"
    [[ $compiler == c++* ]] || check taken "$compiler -pedantic-errors" "$RIGHT_IN_C"
    for wrong in 'MODELS('{IK_UNION,IK_INTERSECT,IK_SUBTRACT,IK_XOR,CUT,for_meshes}')' \
        'MESHES('{IK_BOOLEAN_{UNION,INTERSECT,SUBTRACT,XOR},for_models}')'; do
        check refused "$compiler -w" "$wrong"
    done
done
((failures == 0))
