version: "2"

run:
  build-tags: [soak]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - lll
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    gocyclo:
      min-complexity: 30
    lll:
      line-length: 120
      tab-width: 4
    staticcheck:
      checks: [all]
      dot-import-whitelist: [github.com/limobot/limobot/internal/testkit]
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests read better with the test kit's few words unqualified.
      - {path: _test\.go, linters: [revive], text: dot-imports}
      # A test's sample file, and a struct tag, cannot be broken into lines.
      - {path: _test\.go, linters: [lll]}
      - {source: '`[a-z]+:"', linters: [lll]}

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/limobot/limobot]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
