version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - ginkgolinter
    - gocognit
    - gocritic
    - intrange
    - lll
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    # The import rules of docs/architecture.md. A pkg is a prefix unless it ends in $.
    depguard:
      rules:
        # The codec and the vocabulary are for other people's programs, and bring no dependency.
        no-dependencies:
          list-mode: strict
          files:
            - "${base-path}/pcep/**"
            - "${base-path}/events/**"
            - "${base-path}/pm/**"
            - "${base-path}/te/**"
            - "${base-path}/units/**"
            - "${base-path}/internal/enum/**"
            - "!$test"
          allow:
            - $gostd
            - github.com/pceplab/pceplab/internal/enum$
            - github.com/pceplab/pceplab/pm$
            - github.com/pceplab/pceplab/te$
            - github.com/pceplab/pceplab/units$
        # What only commands use belongs in cmd/internal.
        shared-code-is-below-its-users:
          files:
            - "${base-path}/internal/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/pce$
            - pkg: github.com/pceplab/pceplab/pce/
            - pkg: github.com/pceplab/pceplab/pcc
            - pkg: github.com/pceplab/pceplab/nms
            - pkg: github.com/pceplab/pceplab/scenarios
            - pkg: github.com/pceplab/pceplab/cmd
        # Reading a file or writing a report needs neither Linux nor QEMU.
        files-need-no-kernel:
          files:
            - "${base-path}/internal/decode/**"
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/output/**"
            - "${base-path}/internal/topofile/**"
            - "${base-path}/topologies/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/emulator
            - pkg: github.com/pceplab/pceplab/impair
            - pkg: github.com/pceplab/pceplab/measure
            - pkg: github.com/pceplab/pceplab/internal/system
        # The speakers know each other only from the wire, and work without a lab.
        pce-stands-alone:
          files:
            - "${base-path}/pce/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/pcc
            - pkg: github.com/pceplab/pceplab/nms
            - pkg: github.com/pceplab/pceplab/measure
            - pkg: github.com/pceplab/pceplab/emulator
            - pkg: github.com/pceplab/pceplab/impair
            - pkg: github.com/pceplab/pceplab/scenarios
        pcc-stands-alone:
          files:
            - "${base-path}/pcc/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/pce$
            - pkg: github.com/pceplab/pceplab/pce/
            - pkg: github.com/pceplab/pceplab/nms
            - pkg: github.com/pceplab/pceplab/emulator
            - pkg: github.com/pceplab/pceplab/impair
            - pkg: github.com/pceplab/pceplab/scenarios
        nms-stands-alone:
          files:
            - "${base-path}/nms/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/pce$
            - pkg: github.com/pceplab/pceplab/pce/
            - pkg: github.com/pceplab/pceplab/pcc
            - pkg: github.com/pceplab/pceplab/emulator
            - pkg: github.com/pceplab/pceplab/impair
            - pkg: github.com/pceplab/pceplab/scenarios
        # A meter cannot know what it ought to find.
        measure-only-measures:
          files:
            - "${base-path}/measure/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/topologies
            - pkg: github.com/pceplab/pceplab/pce$
            - pkg: github.com/pceplab/pceplab/pce/
            - pkg: github.com/pceplab/pceplab/pcc
            - pkg: github.com/pceplab/pceplab/nms
            - pkg: github.com/pceplab/pceplab/emulator
            - pkg: github.com/pceplab/pceplab/impair
            - pkg: github.com/pceplab/pceplab/scenarios
        # The network carries any speaker.
        network-is-below-the-speakers:
          files:
            - "${base-path}/emulator/**"
            - "${base-path}/impair/**"
            - "!$test"
          deny:
            - pkg: github.com/pceplab/pceplab/pce$
            - pkg: github.com/pceplab/pceplab/pce/
            - pkg: github.com/pceplab/pceplab/pcc
            - pkg: github.com/pceplab/pceplab/nms
            - pkg: github.com/pceplab/pceplab/scenarios
        # A lab finds a kind of speaker through the roster alone.
        kinds-go-through-the-roster:
          files:
            - "${base-path}/scenarios/**"
            - "!${base-path}/scenarios/internal/roster/**"
            - "!${base-path}/scenarios/internal/speakers/**"
          deny:
            - pkg: github.com/pceplab/pceplab/scenarios/internal/speakers/
        # Only one package moves a thread between namespaces.
        one-way-into-a-namespace:
          files:
            - $all
            - "!${base-path}/internal/system/namespace/**"
          deny:
            - pkg: github.com/containernetworking/plugins/pkg/ns
            - pkg: github.com/vishvananda/netns
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^topologies\.(Port\.(Impairment|Utilization)|Impairment)$
          msg: a PCC reports what it measured, and never what was configured
    gocognit:
      min-complexity: 30
    gocritic:
      enabled-checks:
        - initClause
    lll:
      line-length: 120
      tab-width: 4
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments:
            - allowedPackages:
                - github.com/onsi/ginkgo/v2
                - github.com/onsi/gomega
                - github.com/pceplab/pceplab/scenarios
                - github.com/pceplab/pceplab/e2e/internal/harness
    staticcheck:
      dot-import-whitelist:
        - github.com/onsi/ginkgo/v2
        - github.com/onsi/gomega
        - github.com/pceplab/pceplab/scenarios
        - github.com/pceplab/pceplab/e2e/internal/harness
  exclusions:
    rules:
      - linters: [errcheck]
        source: 'defer .*\.Close\(\)$'
      - linters: [forbidigo]
        path-except: ^(pcc|measure|nms)/
      - linters: [lll]
        path-except: ^(pce|pcc|measure)/
      - linters: [forbidigo, lll]
        path: _test\.go$
formatters:
  enable: [gofmt, goimports]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
