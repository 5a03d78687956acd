# Each target installs the Debian packages and Go tools that it lacks.

# A tag such as v1.2.0 names a release. Before the first, the version has the commit's date and hash.
VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || git log -1 --format=0.0.%cd.%h --date=format:%Y%m%d%H%M 2>/dev/null || echo 0.0.0)
GO_BUILD = go build -ldflags '-s -w -X main.stamped=$(VERSION)'

BUILD_PACKAGES = ca-certificates gcc libc6-dev libx11-dev libxtst-dev
ROBOT_PACKAGES = chromium chromium-sandbox fonts-dejavu-core fonts-liberation gnumeric openbox xclip xvfb
SOLVER_PACKAGES = coinor-cbc
TEST_PACKAGES = adminer gcc-mingw-w64-x86-64-win32 libreoffice-calc php-cli php-sqlite3 python3-tk \
	tesseract-ocr x11-xkb-utils xdotool zenity
INSTALL = scripts/install-packages.sh

LINT_VERSION = v2.15.0
MAILPIT_VERSION = v1.33.1
LINT = .tools/golangci-lint-$(LINT_VERSION)/golangci-lint
MAILPIT = .tools/mailpit-$(MAILPIT_VERSION)/mailpit
WIDGETS = scrapers/testdata/widgets/node_modules
PAGE_TOOLS = report/dashboard/testdata/node_modules
export PATH := $(abspath $(dir $(MAILPIT))):$(PATH)

WINDOWS = GOOS=windows GOARCH=amd64 CGO_ENABLED=1 CC=x86_64-w64-mingw32-gcc

.PHONY: build demo quick test lint api windows windows-parts test-tools test-packages dist try-installs bench fuzz soak simulation kill-test wine

build:
	@$(INSTALL) $(BUILD_PACKAGES)
	CGO_ENABLED=0 $(GO_BUILD) -o bin/ ./cmd/limobot
	CGO_ENABLED=1 $(GO_BUILD) -o bin/ ./cmd/limobot-desktop

demo: build
	@$(INSTALL) $(ROBOT_PACKAGES) $(SOLVER_PACKAGES)
	bin/limobot demo

# Only limobot-desktop needs cgo. Leaving it off for the rest means compiling that once, not twice.
quick test lint api bench: export CGO_ENABLED = 0

# Collecting garbage less often takes about a tenth off the tests' time.
quick test: export GOGC = 300

# The tests that need no browser, display or other program, less the slow ones.
quick:
	go test -short -vet=off ./...

# The slowest packages come first, and four run at once since they mostly wait. Lint has run go vet.
test: test-tools lint api windows-parts
	go test -vet=off -p 4 -timeout 22m ./scrapers ./scrapers/internal/desktop ./cmd/limobot ./bot ./report/dashboard ./...

# The tools compile while the packages download.
test-tools:
	@$(INSTALL) $(BUILD_PACKAGES)
	@$(MAKE) --silent -j3 test-packages $(MAILPIT) $(LINT)

test-packages:
	@$(INSTALL) $(ROBOT_PACKAGES) $(SOLVER_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) --silent $(WIDGETS) $(PAGE_TOOLS)

# Real grids and date pickers for the web robot's tests, and axe-core and TypeScript for the dashboard's.
%/node_modules: %/package-lock.json
	@command -v npm >/dev/null || $(INSTALL) npm
	cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund

lint: $(LINT) $(PAGE_TOOLS)
	@$(INSTALL) $(BUILD_PACKAGES)
	go vet ./...
	go build ./cmd/...
	$(LINT) run ./...
	$(PAGE_TOOLS)/.bin/tsc --noEmit --allowJs --checkJs --strict --target es2022 --lib es2022,dom,dom.iterable \
		--moduleDetection force report/dashboard/pages/*.js
	$(PAGE_TOOLS)/.bin/tsc --noEmit --allowJs --checkJs --strict --target es2024 --lib es2024,dom,dom.iterable \
		scrapers/internal/web/js/*.js
	CGO_ENABLED=1 go vet ./cmd/limobot-desktop
	CGO_ENABLED=1 $(LINT) run ./cmd/limobot-desktop

# Programs that were written against this commit must still compile.
RELEASED = 1cc5800
api:
	go run ./scripts/apicheck $(RELEASED)

windows:
	@$(INSTALL) gcc-mingw-w64-x86-64-win32
	$(WINDOWS) $(GO_BUILD) -o bin/windows/ ./cmd/...

# Only the packages that have code of their own for Windows, which takes a third of the time.
windows-parts:
	@$(INSTALL) gcc-mingw-w64-x86-64-win32
	$(WINDOWS) go build $$(find . -name '*_windows.go' -not -path './.*' -exec dirname {} + | sort -u)

dist: build windows
	@$(INSTALL) binutils zip
	scripts/dist.sh $(VERSION)

WAYS ?= source deb image
try-installs: dist
	@$(INSTALL) $(ROBOT_PACKAGES) buildah debootstrap
	scripts/try-installs.sh $(VERSION) $(WAYS)

# PEERS=1 times R and CBC on the same work too.
bench: build test-tools
	go test -p 1 -run '^$$' -bench . -benchtime 3x -timeout 1h ./... | sed -n '/^Benchmark\|^cpu/p; /FAIL/{p;q1}'
	scripts/figures.sh

soak: test-tools
	go test -tags soak -run 'TestSoak$$' -v -timeout 1h ./cmd/limobot

simulation:
	CGO_ENABLED=0 go test -tags soak -run TestRandomWeeks -v -timeout 1h ./bot/watchdog -weeks 1000

kill-test: test-tools
	go test -tags soak -run TestKills -v -timeout 1h ./cmd/limobot

wine: windows
	@$(INSTALL) openbox procps wine wine64 xvfb
	scripts/try-wine.sh

FUZZ_TIME ?= 1m
fuzz:
	@grep -ro --include '*_test.go' '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
		go test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 5s "$$(dirname "$$file")" || exit 1; \
	done

$(LINT):
	CGO_ENABLED=0 GOBIN=$(abspath $(@D)) go install -ldflags '-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(MAILPIT):
	CGO_ENABLED=0 GOBIN=$(abspath $(@D)) go install -ldflags '-s -w' github.com/axllent/mailpit@$(MAILPIT_VERSION)
