version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - forcetypeassert
    - gocognit
    - gocritic
    - gosec
    - misspell
    - nilerr
    - nilnil
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - testifylint
    - unconvert
    - unparam
    - usetesting
  settings:
    depguard:
      rules:
        access-is-pure:
          files: ["**/internal/access/**", "!$test"]
          list-mode: strict
          allow: [cmp$, errors$, fmt$, maps$, slices$, strings$, github.com/labgate/labgate/internal/access$]
        clients-reach-no-server-side:
          files: ["**/tui/**", "**/client/**", "**/config/**", "!**/tui/tuitest/**", "!$test"]
          list-mode: lax
          deny:
            - pkg: github.com/labgate/labgate/internal
              desc: the terminal and the client reach the server only over its API
          # These hold no rule and no data of a site.
          allow:
            - github.com/labgate/labgate/internal/launch$
            - github.com/labgate/labgate/internal/network$
            - github.com/labgate/labgate/internal/text/plaintext$
            - github.com/labgate/labgate/internal/text/textfile$
            - github.com/labgate/labgate/internal/text/tomlfile$
        shared-helpers-stay-leaves:
          files: ["**/internal/launch/*", "**/internal/network/*", "**/internal/text/plaintext/*", "**/internal/text/textfile/*", "**/internal/text/tomlfile/*", "!$test"]
          deny:
            - pkg: github.com/labgate/labgate
              desc: clients import this package, so it must lead nowhere
        shipped-code:
          files: [$all, "!$test", "!**/internal/dev/sitetest/**", "!**/internal/dev/termtest/**", "!**/internal/dev/proctest/**", "!**/tui/tuitest/**"]
          deny:
            - pkg: testing
              desc: it would be linked into the binary
            - pkg: charm.land/lipgloss/v2/compat
              desc: it stalls the start on a terminal that answers no queries
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 25
    gosec:
      # Reading the files that the user names is the job.
      excludes: [G304]
    misspell:
      locale: UK
      mode: restricted
      ignore-rules: [color] # NO_COLOR
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      - linters: [errcheck]
        source: ^\s*defer .*\.Close\(\)$
      - linters: [unparam]
        path: _test\.go
      # Tests run the product and its helpers as programs, and loosen files on purpose.
      - linters: [gosec]
        path: _test\.go|internal/dev/proctest
        text: G204|G122|G101|G602|G702|G301|G302|G106

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/labgate/labgate]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
