# yaml-language-server: $schema=instr.schema.json
# Put a file like this at the project's root. Its keys are the flags of `instr run`.
# Run `instr init` there too: it writes instr.schema.json, with which an editor completes and checks the keys.
test-timeout: 90s
runner-arg:
  backend: staging

presets:
  ci:
    retries: 2
    max-retries: 20
    video: on-retry
    reporter: allure
  smoke:
    size: small
    bail: 1
