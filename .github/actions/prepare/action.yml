name: Prepare
description: Installs Go and QEMU, builds pceplab, and restores or makes the guest.

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v5
      with:
        go-version-file: go.mod
    - uses: actions/cache@v4
      with:
        path: ~/.cache/pceplab
        key: guest-${{ hashFiles('emulator/guest/**') }}
        restore-keys: guest-
    - run: sudo tools/make/need qemu-system-x86 tshark python3-scapy
      shell: bash
    - run: make guest
      shell: bash
