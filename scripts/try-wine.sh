#!/bin/bash
# Runs the Windows programs under Wine, on Wine's Notepad. Use `make wine`.
set -euo pipefail
programs=$(cd "$(dirname "$0")/../bin/windows" && pwd)
work=$(mktemp -d)
cd "$work"
export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='

Xvfb -displayfd 3 -screen 0 1280x800x24 -nolisten tcp -noreset 3>display 2>/dev/null &
server=$!
trap 'wineserver -k; kill $server; wait; rm -rf "$work"' EXIT
until [ -s display ]; do sleep 0.1; done
DISPLAY=:$(cat display)
export DISPLAY
openbox --sm-disable >/dev/null 2>&1 &
wineboot --init >/dev/null 2>&1

# Go programs need this library of Windows 10, which Wine has only from version 8.15.
library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$library" ] || x86_64-w64-mingw32-gcc -shared -o "$library" -x c - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, size); }
C

# expect TEXT COMMAND... runs limobot and looks for TEXT in what it prints.
expect() {
	wine "$programs/limobot.exe" "${@:2}" </dev/null 2>&1 | cat >output || true
	grep -q "$1" output || { cat output; echo "FAIL: limobot ${*:2}"; exit 1; }
	echo "ok: limobot ${*:2}"
}

printf 'driver,start,end\r\nA01,2026-03-31 08:00,2026-04-01 08:00\r\n' >roster.txt
cat >export.yaml <<'Y'
steps:
  - launch: notepad roster.txt
  - wait: roster.txt
  - press: ctrl+end
  - type: "Zoë #2,2026-03-31 09:00,21:00"
  - click: {picture: line.png}
  - press: alt+f
  - press: a
  - focus: Save As
  - type: "${export}"
  - press: enter
  - read: "${export}"
Y
cat >clipboard.yaml <<'Y'
steps: [{launch: notepad roster.txt}, {wait: roster.txt}, {click: {at: [200, 200]}}, {press: ctrl+a}, clipboard, close]
Y
cat >dialog.yaml <<'Y'
steps: [{launch: notepad roster.txt}, {wait: roster.txt}, {press: ctrl+o}, {if: Never, within: 3s, press: a}, {type: x}, clipboard]
Y
cat >menu.yaml <<'Y'
steps:
  - launch: '"${ProgramFiles(x86)}\..\windows\notepad.exe" roster.txt'
  - wait: roster.txt
  - click: {picture: menu.png}
  - press: a
  - focus: Save As
  - press: escape
  - focus: roster.txt
  - press: ctrl+end
  - press: [A, "?"]
  - type: ",2026-03-31 09:00,21:00"
  - press: ctrl+a
  - clipboard
Y
{ echo driver,note && seq -f 'D%05g,a long line of text to fill the clipboard' 24000; } | sed 's/$/\r/' >long.txt
sed 's/roster.txt/long.txt/g; s/^steps/timeout: 3m\nsteps/' clipboard.yaml >long.yaml
cat >limobot.yaml <<'Y'
site: {timezone: Asia/Singapore}
bookings: {file: roster.txt}
roster: {desktop: export.yaml}
Y

expect 'matches one place' recipe snap export.yaml --line 4 --area 0,0,120,20 --out line.png
expect 'Zoë #2' recipe run export.yaml
expect 'A01' recipe run clipboard.yaml
expect 'matches one place' recipe snap menu.yaml --area 0,-18,30,16 --out menu.png
expect 'proved: the field at the cursor holds' recipe run menu.yaml
expect '^A? ' recipe run menu.yaml
expect '24,000 rows' recipe run long.yaml
expect 'an unexpected dialog' recipe run dialog.yaml
expect '"in_house": 2' run --dry-run --json --at 2026-03-31T10:00
wine "$programs/limobot.exe" serve --config missing.yaml --log serve.log </dev/null >/dev/null 2>&1 || true
grep -q missing.yaml serve.log || { echo 'FAIL: limobot serve --log'; exit 1; }
if pgrep -f 'notepad.* roster.txt' >/dev/null; then
	echo 'FAIL: Notepad was left running'
	exit 1
fi
