#!/bin/sh
# build.sh BUILD VERSION: make BUILD/clavis_VERSION_ARCH.deb. `make deb` calls it from the root.
set -eu
umask 022

build=$(realpath "$1")
version=$2
architecture=$(dpkg --print-architecture)
libdir=/usr/lib/$(dpkg-architecture --query DEB_HOST_MULTIARCH)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/clavis

"${MAKE:-make}" -s install DESTDIR="$root" PREFIX=/usr LIBDIR="$libdir"
strip --strip-unneeded "$root/usr/bin/clavis" "$root$libdir/libclavis.so.$version"
strip --strip-debug "$root$libdir/libclavis.a"
gzip -9n "$root/usr/share/man/man1/clavis.1"

install -D -m 644 -t "$root/lib/systemd/system" deploy/clavis.service
install -D -m 600 deploy/clavis.env "$root/etc/default/clavis"
install -D -m 644 LICENSE "$root/usr/share/doc/clavis/copyright"
install -D -m 644 -t "$root/usr/share/doc/clavis" docs/*.md
install -D -m 644 -t "$root/usr/share/doc/clavis/examples" deploy/nginx.conf

install -D -m 755 -t "$root/DEBIAN" packaging/debian/postinst packaging/debian/prerm \
    packaging/debian/postrm
echo /etc/default/clavis >"$root/DEBIAN/conffiles"
echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"
echo "libclavis ${version%%.*} clavis (>= $version)" >"$root/DEBIAN/shlibs"

# dpkg-shlibdeps works only inside what looks like a source package.
cd "$work"
touch debian/control
libraries=$(dpkg-shlibdeps -O "$root/usr/bin/clavis" "$root$libdir/libclavis.so.$version")
cat >"$root/DEBIAN/control" <<END
Package: clavis
Version: $version
Architecture: $architecture
Maintainer: The clavis authors
Installed-Size: $(du -sk "$root" | cut -f 1)
Depends: passwd, ${libraries#shlibs:Depends=}
Recommends: ca-certificates
Suggests: nginx, postgresql
Section: sound
Priority: optional
Description: service that finds the key of a recording, bar by bar
 An HTTP service, a command-line program and a C library that report a
 recording's key, tuning, beats, bars and chords.
END

package=$build/clavis_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
