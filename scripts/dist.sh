#!/bin/bash
# Packs the built programs into dist/. Use `make dist`.
set -euo pipefail
umask 022
version=${1#v}
arch=$(dpkg --print-architecture)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf dist
mkdir dist

# manual DIR copies the docs and the example recipes.
manual() {
	mkdir -p "$1"
	cp -r README.md CONTRIBUTING.md docs examples "$1"
}

deb=$work/deb
manual "$deb/usr/share/doc/limobot"
install -D -t "$deb/usr/bin" bin/limobot bin/limobot-desktop
install -D -m 644 -t "$deb/lib/systemd/system" packaging/debian/*.service
install -D -t "$deb/DEBIAN" packaging/debian/{postinst,prerm,postrm}
bin/limobot completion bash | install -D -m 644 /dev/stdin "$deb/usr/share/bash-completion/completions/limobot"
bin/limobot completion zsh | install -D -m 644 /dev/stdin "$deb/usr/share/zsh/vendor-completions/_limobot"
bin/limobot completion fish | install -D -m 644 /dev/stdin "$deb/usr/share/fish/vendor_completions.d/limobot.fish"
libc=$(objdump -T bin/limobot-desktop | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -1)
chmod -R u=rwX,go=rX "$deb"
sed "s/@VERSION@/${version//-/+}/; s/@ARCH@/$arch/; s/@LIBC@/${libc#GLIBC_}/; s/@SIZE@/$(du -sk "$deb" | cut -f1)/" packaging/debian/control >"$deb/DEBIAN/control"
dpkg-deb --root-owner-group --build "$deb" "dist/limobot_${version}_$arch.deb" >/dev/null

linux=limobot-$version-linux-$arch
manual "$work/$linux"
cp bin/limobot bin/limobot-desktop packaging/debian/*.service "$work/$linux"
sed -i 's|^ExecStart=/usr/bin/|ExecStart=/usr/local/bin/|' "$work/$linux"/*.service
tar -C "$work" --owner 0 --group 0 -czf "dist/$linux.tar.gz" "$linux"

windows=limobot-$version-windows-amd64
manual "$work/$windows"
cp bin/windows/limobot.exe bin/windows/limobot-desktop.exe packaging/windows/schedule.ps1 "$work/$windows"
(cd "$work" && zip -qr - "$windows") >"dist/$windows.zip"

(cd dist && sha256sum limobot* | tee SHA256SUMS)
