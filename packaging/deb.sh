#!/bin/sh
# Packs an installed tree as a Debian package.
#   packaging/deb.sh TREE OUTPUT_FOLDER
set -eu
tree=$(realpath "$1")
version=$("$tree/usr/bin/whittle" -v | cut -d ' ' -f 2)

# dpkg-shlibdeps wants to run in a source package.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/debian"
: > "$scratch/debian/control"
depends=$(cd "$scratch" && dpkg-shlibdeps -O --warnings=0 "$tree/usr/bin/whittle" | sed 's/^shlibs:Depends=//')

mkdir -p "$tree/DEBIAN"
cat > "$tree/DEBIAN/control" <<END
Package: whittle
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: Whittle's developers
Section: science
Priority: optional
Installed-Size: $(du -sk "$tree/usr" | cut -f 1)
Depends: $depends
Recommends: gnuplot-qt | gnuplot-x11 | gnuplot-nox
Suggests: calculix-ccx, lua5.4, slurm-client
Description: from a CAD file to a finite-element answer with an error bar
 A Lua interpreter that imports, heals, simplifies, meshes and solves
 mechanical parts, and says what the mesh and the simplification cost.
END
mv "$tree/usr/share/doc/whittle/LICENSE" "$tree/usr/share/doc/whittle/copyright"
gzip -9nf "$tree/usr/share/man/man1/whittle.1"
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$2"
rm -rf "$tree"
