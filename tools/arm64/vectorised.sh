#!/bin/sh
# vectorised.sh OBJECT...: fail unless each arm64 object does arithmetic on four floats at once.
# After OBJECT:FUNCTION, that function must.
set -eu

status=0
for subject in "$@"; do
    case $subject in
    *:*) part="--disassemble=${subject#*:}" ;;
    *) part=--disassemble ;;
    esac
    if count=$(aarch64-linux-gnu-objdump "$part" "${subject%%:*}" |
        grep -cE '\sf(add|sub|mul|mla|mls|div|sqrt|max|min|cm)[a-z]*\s+v[0-9]+\.4s'); then
        echo "$subject: $count NEON operations"
    else
        echo "$subject: not vectorised" >&2
        status=1
    fi
done
exit $status
