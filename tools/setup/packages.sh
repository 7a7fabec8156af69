#!/bin/sh
# packages.sh PACKAGE...: install those of the Debian packages that are missing, saying so first.
# On other systems, list what is missing of the programs in $PROGRAMS and the pkg-config modules in
# $MODULES.
set -eu

missing=
if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    for program in ${PROGRAMS:-}; do
        command -v "$program" >/dev/null || missing="$missing $program"
    done
    for module in ${MODULES:-}; do
        pkg-config --exists "$module" 2>/dev/null || missing="$missing $module"
    done
    [ -n "$missing" ] || exit 0
    echo "Missing:$missing" >&2
    echo "Install them with your system's package manager. Debian's packages are: $*" >&2
    exit 1
fi

for package in "$@"; do
    dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
        grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
if [ "$(id -u)" -ne 0 ]; then
    sudo=sudo
    if ! command -v sudo >/dev/null; then
        echo "Debian packages are missing. As root, run: apt-get install$missing" >&2
        exit 1
    fi
fi
echo "Installing Debian packages${sudo:+ with sudo}:$missing" >&2
apt="$sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=600"
$apt update || echo "Could not refresh the package lists; trying the old ones." >&2
# shellcheck disable=SC2086 # one word for each package
$apt install -y --no-install-recommends $missing
