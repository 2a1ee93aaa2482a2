# Four shards on runners that have a JDK, Node and devices attached, and one report.
# It expects instr in the project's package.json; see the README.
stages: [test, report]

instrumentation:
  stage: test
  tags: [android]
  parallel: 4
  script:
    - npm ci
    - npx instr run --build --shard $CI_NODE_INDEX/$CI_NODE_TOTAL --retries 1 --out shards/$CI_NODE_INDEX
  artifacts:
    when: always
    paths: [shards]

report:
  stage: report
  image: node:22
  when: always
  script:
    - npm ci
    - npx instr merge shards
  artifacts:
    when: always
    paths: [instr-results]
    reports:
      junit: instr-results/junit.xml
