# A job that fails a merge request which makes a KPI worse. Copy it into .gitlab-ci.yml, or include it.
# Set the variables KAIZEN_GIT_URL to kaizen's git URL, and KAIZEN_PROFILE to a profile's name.
# Install the project's dependencies in a before_script.
kaizen-check:
  stage: test
  image: node:22
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: 0
  script:
    - kaizen=$(mktemp -d)
    - git clone --depth 1 "$KAIZEN_GIT_URL" "$kaizen" && (cd "$kaizen" && npm ci --no-audit --no-fund)
    - node "$kaizen/dist/cli/main.js" check "$KAIZEN_PROFILE" --markdown kaizen-check.md
  artifacts:
    when: always
    expose_as: kaizen check
    paths: [kaizen-check.md]
