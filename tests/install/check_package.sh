#!/usr/bin/env bash
# Makes the .deb, unpacks it outside the checkout, and uses it as its user would: check_package.sh BUILD
set -euxo pipefail
command -v dpkg-shlibdeps || exit 77
build=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cpack --config "$build/CPackConfig.cmake" -B packed
dpkg-deb --extract packed/tokenrace_*.deb root
prefix=$scratch/root/usr

# Every library that is linked directly comes from a package that the .deb depends on.
dpkg-deb --field packed/tokenrace_*.deb Depends | tr ',|' '\n\n' | awk '{ print $1 }' | xargs dpkg --listfiles >provided
for library in $(objdump -p "$prefix/bin/tokenrace" "$prefix"/lib*/libtokenrace.so | awk '$1 == "NEEDED" { print $2 }'); do
    grep -qF "/$library" provided
done

"$prefix/bin/tokenrace" run "$prefix/share/tokenrace/scenarios/lefebvre2017/table1.toml" --out results
grep -q '<svg' results/report.html

zcat "$prefix/share/man/man1/tokenrace.1.gz" | groff -k -man -Tutf8 -P-cbou -ww >page 2>warnings
grep -q 'tokenrace simulate MODEL' page
test ! -s warnings

# The library exports nothing of its inside.
nm --dynamic --demangle --defined-only "$prefix"/lib*/libtokenrace.so >symbols
test "$(grep -c ' T tokenrace::core' symbols)" = 0

cmake -S "$prefix/share/doc/tokenrace/examples/own_controller" -B example -DCMAKE_PREFIX_PATH="$prefix"
cmake --build example
example/own_controller | tee printed
# Five parts on the fast machine and one on the slow; the fast one works for 10 at a rate of 0.1: 1 - exp(-1).
grep -qF 'takes 10.00, and a jam disturbs it with probability 0.63.' printed
