# Bash completion for the igeskit tools. Options come from the tool's --help; what is not known is a file.
# shellcheck shell=bash

_igeskit() {
    local tool=$1 word=$2 previous=$3 choices=
    case $previous in
    --to) choices='stl igs step 3mf glb obj ply svg dxf' ;;
    --units | --input-units) choices='mm cm m km um in ft mi mil uin' ;;
    --as) choices='brep trimmed bounded' ;;
    --view) choices='top bottom front back right left iso' ;;
    --hidden) choices='dashed omit' ;;
    --keep) choices='below above both' ;;
    *igesbool) choices='union intersect subtract xor merge imprint slice separate' ;;
    *igesedit) choices=$("$tool" --help | sed -nE '/^Verbs:/,/^$/s/^  ([a-z]+) .*/\1/p') ;;
    *igesquery) choices='distance ray inside clash contact section silhouette project intersect drawing deviation' ;;
    esac
    [[ $word == -* ]] && choices=$("$tool" --help | sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p')
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _igeskit igesbool igescvt igesedit igeshealing igesinfo igesquery igestess
