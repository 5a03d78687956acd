#!/bin/bash
# Runs the demo's cycle, with both robots, from each way of installing limobot. Use `make try-installs`,
# as root. It needs no container engine: buildah works in a chroot, on a Debian that debootstrap makes.
set -euo pipefail
version=$1
shift
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
box() { buildah --root "$work/store" --runroot "$work/run" --storage-driver vfs "$@"; }

# cycled WAY reads the demo's JSON. A note would mean that a file stood in for a robot.
cycled() {
	cat >"$work/result"
	if ! grep -q '"stale": false' "$work/result" || ! grep -q '"notes": \[\]' "$work/result"; then
		cat "$work/result"
		echo "FAIL: $1"
		exit 1
	fi
	echo "ok: $1: $(grep '"verdict"' "$work/result")"
}

base_image() {
	[ ! -d "$work/debian" ] || return 0
	debootstrap --variant=minbase bookworm "$work/debian" >/dev/null
	box from --name base scratch >/dev/null
	box add -q base "$work/debian" / >/dev/null
	box commit -q base localhost/minimal >/dev/null
}

try_source() {
	git clone -q "file://$checkout" "$work/clone"
	(cd "$work/clone" && GOBIN=$work/gobin go install ./cmd/...)
	rm -rf "$work/clone"
	(cd "$work" && gobin/limobot demo --json) | cycled 'go install'
}

try_deb() {
	base_image
	box from --pull-never --name host localhost/minimal >/dev/null
	box copy -q host dist/*.deb /tmp/limobot.deb
	box copy -q host packaging/container/demo.yaml /tmp/demo.yaml
	box run host sh -c 'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq /tmp/limobot.deb systemd' >/dev/null
	box run host systemd-analyze verify limobot.service limobot-watchdog.service
	as_bot() { box run --user limobot --workingdir /etc/limobot host limobot "$@"; }
	as_bot version | grep -qF "$version"
	as_bot demo --config /tmp/demo.yaml --json | cycled 'the .deb'
	as_bot init --timezone Asia/Singapore >/dev/null
	as_bot record
	box run host sh -c 'apt-get purge -y -qq limobot >/dev/null && test -s /var/lib/limobot/limobot.db'
	box rm host >/dev/null
}

try_image() {
	base_image
	box add -q base "$(go env GOROOT)" /usr/local/go >/dev/null
	box config --env PATH=/usr/local/go/bin:/usr/sbin:/usr/bin:/sbin:/bin --env GOPATH=/go base
	box commit -q --rm base localhost/go >/dev/null
	# This machine's caches stand in for the downloads.
	go mod download
	box build -q --pull-never --build-arg GO_IMAGE=localhost/go --build-arg BASE_IMAGE=localhost/minimal --build-arg "VERSION=$version" \
		--volume "$(go env GOMODCACHE):/go/pkg/mod" --volume "$(go env GOCACHE):/root/.cache/go-build" --tag localhost/limobot . >/dev/null
	box from --pull-never --name bot localhost/limobot >/dev/null
	[ "$(box run bot id -u)" != 0 ]
	box inspect --type image localhost/limobot | grep Healthcheck >/dev/null
	box run bot tini -s -- limobot demo --config /etc/limobot/demo.yaml --json | cycled 'the image'
	# shellcheck disable=SC2016 # for the shell inside
	box run bot sh -ec 'limobot demo --history; cd demo-output/hotel; limobot roster --time-limit 10s | head -1
		sed -i "s/port: 1025/port: 1/; \$a serve: {listen: \"127.0.0.1:19477\"}" limobot.yaml
		if limobot health; then exit 1; fi
		tini -s -- limobot serve 2>/dev/null & sleep 5; limobot health; kill $!; wait $!'
	echo 'ok: the solver, the health check and a clean stop'
}

for way; do "try_$way"; done
