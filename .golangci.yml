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
    staticcheck:
      checks: [all]
      dot-import-whitelist: [github.com/limobot/limobot/internal/testkit]
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests read better with the test kit's few words unqualified.
      - {path: _test\.go, linters: [revive], text: dot-imports}

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/limobot/limobot]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
