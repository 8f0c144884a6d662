name: kaizen check
description: Fail when a change makes a KPI worse than at its merge base

inputs:
  profile:
    description: A profile's name or path. Or give measure, with minimize or maximize.
  measure:
    description: A command that prints the KPIs
  minimize:
    description: KPIs that must not rise, one a line
  maximize:
    description: KPIs that must not fall, one a line
  scope:
    description: The files that a built-in measurer reads, one glob a line
  epsilon:
    description: The smallest loss that counts, such as 2%
  base:
    description: A branch or a full commit id. By default a pull request's target, or the commit before a push.
  working-directory:
    description: The project's folder
    default: .

runs:
  using: composite
  steps:
    - name: Build kaizen
      shell: bash
      run: cd "$GITHUB_ACTION_PATH" && npm ci --no-audit --no-fund
    - name: Check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_PROFILE: ${{ inputs.profile }}
        INPUT_MEASURE: ${{ inputs.measure }}
        INPUT_MINIMIZE: ${{ inputs.minimize }}
        INPUT_MAXIMIZE: ${{ inputs.maximize }}
        INPUT_SCOPE: ${{ inputs.scope }}
        INPUT_EPSILON: ${{ inputs.epsilon }}
        INPUT_BASE: ${{ inputs.base || github.base_ref || github.event.merge_group.base_sha || github.event.before }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
      run: |
        base=$INPUT_BASE
        # Before the push that makes a branch, there is only a row of zeros.
        if [[ $base =~ ^0*$ ]]; then base=$DEFAULT_BRANCH; fi
        if [[ $base =~ ^[0-9a-f]{40,}$ ]]; then
          refspec=$base
        else
          refspec="+refs/heads/$base:refs/remotes/origin/$base" base="origin/$base"
        fi
        # If this fails or is not enough, kaizen says what to fetch.
        if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
          git fetch --quiet --no-tags --depth=200 origin "$refspec" "$(git rev-parse HEAD)" || true
        fi

        args=(--base "$base")
        each() { while IFS= read -r value; do [ -z "$value" ] || args+=("$1" "$value"); done <<< "$2"; }
        each --minimize "$INPUT_MINIMIZE"
        each --maximize "$INPUT_MAXIMIZE"
        each --scope "$INPUT_SCOPE"
        each --epsilon "$INPUT_EPSILON"
        [ -z "$INPUT_MEASURE" ] || args+=(--measure "$INPUT_MEASURE")
        [ -z "$INPUT_PROFILE" ] || args+=(-- "$INPUT_PROFILE")
        node "$GITHUB_ACTION_PATH/dist/cli/main.js" check "${args[@]}"
