#!/usr/bin/env bash
# Hidden-line drawings of real files: each of up to 500 faces is read, healed, drawn and written in under a second.
# Where Debian's python3-ezdxf is installed, it audits each DXF and measures its lines. The corpus lives outside the
# repository.
set -euo pipefail
cd "$(dirname "$0")/.."
corpus=${1:-../shared/corpus}
if [[ ! -f $corpus/reference.tsv ]]; then
    echo "skipped: there is no $corpus"
    exit 0
fi
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
TIMEFORMAT='%R %U %S'
status=0

awk 'NR > 1 && $2 <= 500 { print $1, $2 }' "$corpus/reference.tsv" | while read -r file faces; do
    for view in iso front top right; do
        { time build/bin/igesquery drawing "$corpus/$file" --view $view -o "$folder/$file-$view.dxf" \
            >"$folder/$file-$view.txt" 2>/dev/null || (($? == 3)); } 2>&1 |
            awk -v name="$file $faces $view" '{ print $1, $2 + $3, name }'
    done
done | sort -rn >"$folder/times"
echo "seconds processor file faces view"
head -5 "$folder/times"
awk '{ slow += $1 >= 1; times[NR] = $1 }
    END { printf "%d drawings, median %s s, %d of a second or more\n", NR, times[int((NR + 1) / 2)], slow; exit slow > 0 }' \
    "$folder/times" || status=1

if ! /usr/bin/python3 -c 'import ezdxf' 2>/dev/null; then
    echo "skipped the audit: there is no python3-ezdxf"
    exit $status
fi
/usr/bin/python3 - "$folder"/*.dxf <<'PYTHON' || status=1
import math, re, sys
import ezdxf

def length(entity):
    kind, values = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return values.start.distance(values.end)
    if kind in ("ARC", "CIRCLE"):
        return values.radius * math.radians((values.end_angle - values.start_angle) % 360 if kind == "ARC" else 360)
    points = list(entity.points()) if kind == "POLYLINE" else []
    return sum(a.distance(b) for a, b in zip(points, points[1:] + points[:1] * (kind == "POLYLINE" and entity.is_closed)))

faults = 0
for path in sys.argv[1:]:
    document = ezdxf.readfile(path)
    audit = document.audit()
    told = [float(text) for text in re.findall(r"\((\S+) mm\)", open(path[:-3] + "txt").read())]
    found = [sum(length(e) for e in document.modelspace() if (e.dxf.layer == "HIDDEN") == hidden) for hidden in (False, True)]
    if audit.errors or audit.fixes or any(abs(a - b) > 0.005 * sum(told) for a, b in zip(told, found)):
        faults += 1
        print(path, "has", len(audit.errors) + len(audit.fixes), "faults, and lengths", found, "for", told)
print(f"ezdxf {ezdxf.__version__}: {len(sys.argv) - 1 - faults} of {len(sys.argv) - 1} files are sound")
sys.exit(faults > 0)
PYTHON
exit $status
