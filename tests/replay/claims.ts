/** The claims that `kaizen verify --json` found to be false, one a line. */
export const failing = ({ json }) =>
  json.claims
    .filter(({ holds }) => holds === false)
    .map(({ claim, detail }) => `${claim}: ${detail}`)
    .join('\n');
