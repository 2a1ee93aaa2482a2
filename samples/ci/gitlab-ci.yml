# Four shards on runners that have a JDK, Node and devices attached, and one report.
# It expects tools/instr.tgz in the repository; see docs/install.md.
stages: [test, report]

default:
  before_script:
    # A folder of the job's own needs no root, and leaves a shared runner as it was.
    - export NPM_CONFIG_PREFIX="$CI_PROJECT_DIR/.npm-global" PATH="$CI_PROJECT_DIR/.npm-global/bin:$PATH"
    - npm install --global --ignore-scripts ./tools/instr.tgz

instrumentation:
  stage: test
  tags: [android]
  parallel: 4
  script:
    - instr run --build --shard $CI_NODE_INDEX/$CI_NODE_TOTAL --retries 1 --out shards/$CI_NODE_INDEX
  # What instr learnt in earlier runs, such as how long each test takes.
  cache:
    key: instr-$CI_NODE_INDEX-$CI_COMMIT_REF_SLUG
    fallback_keys: [instr-$CI_NODE_INDEX-$CI_DEFAULT_BRANCH]
    paths: [.instr]
    when: always
  artifacts:
    when: always
    paths: [shards]

report:
  stage: report
  image: node:22
  when: always
  script:
    - instr merge shards
  artifacts:
    when: always
    # The screenshots that junit.xml links have to be among these.
    paths: [instr-results]
    reports:
      junit: instr-results/junit.xml
