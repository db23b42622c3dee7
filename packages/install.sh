#!/bin/sh
# Installs what is missing from the lists named: `install.sh build test` reads build.txt and test.txt.
set -eu

wanted=$(cd "$(dirname "$0")" && for list in "$@"; do cat "$list.txt"; done | sort -u)

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. The equivalents of these are needed:" $wanted >&2
    exit 0
fi

installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
missing=$(echo "$wanted" | grep -vxF "$installed" || true)
[ -n "$missing" ] || exit 0

echo "Installing missing packages:" $missing >&2
as_root=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "That needs root. Ask for this to be run: apt-get install" $missing >&2
        exit 1
    fi
    as_root=sudo
fi
$as_root apt-get update -qq || echo "The package lists could not be updated; trying with those at hand." >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $missing >/dev/null
