#!/usr/bin/env bash
# usage: man_page.sh TOOL PAGE
# Makes a tool's man page of its --help, so that the two cannot differ.
set -euo pipefail

"$1" --help | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" | awk -v name="$(basename "$1")" -v version="$("$1" --version)" '
    function section(title) { body = body ".fi\n.SH " title "\n"; part = title }
    NR == 1 { section("SYNOPSIS"); body = body ".nf\n" }
    part == "SYNOPSIS" && /^$/ { section("DESCRIPTION"); next }
    /^$/ { was_blank = 1; body = body (part == "DESCRIPTION" ? ".PP\n" : ""); next }
    /^Examples:/ { section("EXAMPLES"); body = body ".nf\n"; next }
    sub(/^Exit status: /, "") { section("EXIT STATUS") }
    was_blank && /^[A-Z].*:$/ {
        if (part != "OPTIONS") section("OPTIONS")
        body = body ".SS " substr($0, 1, length($0) - 1) "\n"
        next
    }
    { was_blank = 0; sub(/^usage: /, ""); is_row = sub(/^ +/, "") }
    part == "DESCRIPTION" && !summary_ends { summary = summary " " $0; summary_ends = sub(/[.;:]( .*)?$/, "", summary) }
    part == "OPTIONS" && is_row && match($0, /^(\\-[a-z], )?\\-\\-[a-z\\-]+( [A-Z][^ ]*)?|  /) {
        end = RSTART + RLENGTH
        body = body ".TP\n.B " substr($0, 1, end - 1) "\n"
        $0 = substr($0, end)
        sub(/^ +/, "")
    }
    { body = body "\\&" $0 "\n" }
    END { printf ".TH %s 1 \"\" \"%s\"\n.SH NAME\n%s \\-%s\n%s", toupper(name), version, name, summary, body }
' >"$2"
