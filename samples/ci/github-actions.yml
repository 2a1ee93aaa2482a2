# Four shards on four emulators, and one report. It expects tools/instr.tgz in the repository; see docs/install.md.
name: Instrumentation tests
on: [push, pull_request]

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: { distribution: temurin, java-version: 17 }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm install --global --ignore-scripts ./tools/instr.tgz
      - run: ./gradlew assembleDebug assembleDebugAndroidTest
      - name: Restore what instr learnt in earlier runs
        uses: actions/cache/restore@v4
        with:
          path: .instr
          key: instr-${{ matrix.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: instr-${{ matrix.shard }}-
      - name: Let the emulator use KVM
        run: sudo chmod 666 /dev/kvm
      - uses: reactivecircus/android-emulator-runner@v2
        with:
          api-level: 34
          arch: x86_64
          script: instr run --shard ${{ matrix.shard }}/4 --retries 1
      - name: Keep it, after a red run too
        uses: actions/cache/save@v4
        if: ${{ !cancelled() }}
        with:
          path: .instr
          key: instr-${{ matrix.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: instr-results

  report:
    needs: test
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm install --global --ignore-scripts ./tools/instr.tgz
      - uses: actions/download-artifact@v4
        with: { pattern: shard-*, path: shards }
      - run: instr merge shards
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with: { name: report, path: instr-results }
