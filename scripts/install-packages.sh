#!/bin/sh
# Installs those of the named Debian packages that the machine lacks.
set -eu

if ! command -v dpkg-query >/dev/null; then
	echo "This is not a Debian system. If something is missing, install the likes of: $*" >&2
	exit 0
fi

missing=
for package; do
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086 # one word for each package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
