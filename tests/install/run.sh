#!/usr/bin/env bash
# usage: run.sh BUILD prefix|package|git
# Gets igeskit in one of three ways, outside the checkout, and uses it as a stranger would.
set -euo pipefail
trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
set -o errtrace
build=$1 here=$(dirname "$(realpath "$0")")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
cp "$build/samples/flange.igs" .
cp -r "$here" user

# The flange is one closed body.
check_mesh() {
    "$build/bin/igesinfo" "$1" --check --json >facts.json
    grep -q '"closed_bodies": 1,' facts.json
}

build_with_cmake() {
    cmake -S user -B user-build -G Ninja --log-level=WARNING "$@" >/dev/null
    cmake --build user-build --parallel "$(nproc)" >build.log || { cat build.log && false; }
    for program in convert_c convert_cpp; do
        "user-build/$program" flange.igs $program.stl
        check_mesh $program.stl
    done
}

check_tools() {
    local tool
    "$1/bin/igestess" -q flange.igs -o tool.stl
    check_mesh tool.stl
    test -s "$1/share/igeskit/igeskit-report.xsd"
    for tool in "$build"/bin/*; do
        tool=$(basename "$tool")
        grep -qFx '.B \-j, \-\-jobs N' "$1/share/man/man1/$tool.1"
        # shellcheck source=/dev/null
        source "$1/share/bash-completion/completions/$tool"
        complete -p "$tool" >/dev/null
        _igeskit "$1/bin/$tool" --max-deg x
        [[ ${COMPREPLY[*]} == --max-degree ]]
    done
}

check_pkg_config() {
    local flags header
    PKG_CONFIG_PATH=$(dirname "$(find "$1" -name igeskit.pc)") && export PKG_CONFIG_PATH
    read -ra flags <<<"$(pkg-config --cflags --libs igeskit)"
    cc user/convert.c "${flags[@]}" -o plain
    readelf --dynamic plain | grep -E 'NEEDED.*libigeskit\.so\.[0-9]+\]' >/dev/null
    LD_LIBRARY_PATH=$(pkg-config --variable=libdir igeskit) ./plain flange.igs plain.stl
    check_mesh plain.stl
    for header in "$1"/include/igeskit/*.h; do
        cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only "${flags[0]}" -x c "$header"
        echo "#include \"$header\"" >>headers.cpp
    done
    c++ -std=c++11 -pedantic -Wall -Wextra -Werror -fsyntax-only "${flags[0]}" headers.cpp
}

case $2 in
prefix)
    cmake --install "$build" --prefix "$folder/first" >/dev/null
    mv first moved
    check_tools "$folder/moved"
    check_pkg_config "$folder/moved"
    build_with_cmake -DCMAKE_PREFIX_PATH="$folder/moved"
    ;;
package)
    cpack --config "$build/CPackConfig.cmake" -B "$folder/package" >/dev/null
    dpkg-deb --extract package/igeskit_*.deb root
    depends=$(dpkg-deb --field package/igeskit_*.deb Depends)
    for package in libc6 zlib1g libxml2 libminizip1; do [[ $depends == *"$package"* ]]; done
    # A package that is built against this one must accept later releases.
    dpkg-deb --info package/igeskit_*.deb shlibs | grep -F 'libigeskit 0 igeskit (>= ' >/dev/null
    dpkg-checkbuilddeps -I -d "$depends" /dev/null
    check_tools "$folder/root/usr"
    build_with_cmake -DCMAKE_PREFIX_PATH="$folder/root/usr"
    ;;
git)
    # A source archive has no repository; CTest counts 77 as skipped.
    revision=$(git -C "$here" rev-parse HEAD) || exit 77
    # The build's objects are those of that revision only if nothing has changed since.
    launcher=
    [[ -n $(git -C "$here" status --porcelain) ]] || launcher="$here/reuse_object.sh;$build"
    build_with_cmake -DREPOSITORY="file://$(git -C "$here" rev-parse --show-toplevel)" -DREVISION="$revision" \
        -DCMAKE_BUILD_TYPE=None -DCMAKE_C_COMPILER_LAUNCHER="$launcher"
    ;;
esac
