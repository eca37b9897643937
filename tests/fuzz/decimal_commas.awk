# Rewrites the Global and Parameter sections of an IGES file with decimal commas, 9.5 as "9,5.", to seed the fuzzers.
# The file's text must hold no comma or semicolon.

function with_comma(value) {
    return value ~ /^-?[0-9]+\.[0-9]+(E-?[0-9]+)?$/ && sub(/\./, ",", value) && value !~ /E/ ? value "." : value
}

# Fills lines[1..] with the record's values, and gives the number of lines.
function wrap(record, width, lines,    values, count, used, i, value) {
    sub(/;$/, "", record)
    count = split(record, values, ",")
    lines[used = 1] = ""
    for (i = 1; i <= count; i++) {
        value = with_comma(values[i]) (i < count ? "," : ";")
        if (length(lines[used] value) > width)
            lines[++used] = ""
        lines[used] = lines[used] value
    }
    return used
}

function trimmed(width,    text) {
    text = substr($0, 1, width)
    sub(/ +$/, "", text)
    return text
}

{ section = substr($0, 73, 1) }
section == "S" { print; starts++ }
section == "G" { header = header trimmed(72) }
section == "D" { directory[++entries] = $0 }
section == "P" { de = substr($0, 65, 8) + 0; records[de] = records[de] trimmed(64) }

END {
    globals = wrap(header, 72, lines)
    for (i = 1; i <= globals; i++)
        printf "%-72sG%7d\n", lines[i], i
    for (de = 1; de < entries; de += 2) {
        count = wrap(records[de], 64, lines)
        printf "%s%8d%s\n", substr(directory[de], 1, 8), total + 1, substr(directory[de], 17)
        printf "%s%8d%s\n", substr(directory[de + 1], 1, 24), count, substr(directory[de + 1], 33)
        for (i = 1; i <= count; i++) {
            total++
            parameters[total] = sprintf("%-64s%8dP%7d", lines[i], de, total)
        }
    }
    for (i = 1; i <= total; i++)
        print parameters[i]
    printf "S%7dG%7dD%7dP%7d%40sT%7d\n", starts, globals, entries, total, "", 1
}
