/** Set inside a git hook; they would point every git call at the hook's repository and index. */
const GIT_LOCATION =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE)$/;
const API_KEY = /API_?KEY|^ANTHROPIC_AUTH_TOKEN$|^CLAUDE_CODE_OAUTH_TOKEN$|^AWS_BEARER_TOKEN_BEDROCK$/i;
const SECRET_NAME = /KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL/i;
const SHORTEST_SECRET = 8;
const SECRET_SHAPES = [
  /\b(sk|rk)[-_](ant|proj|live|or)[-_][\w-]{12,}|\bsk-[A-Za-z0-9]{32,}/g,
  /\b(gh[pousr]_|github_pat_|glpat-|npm_|xox[abprs]-|AIza)[\w-]{20,}/g,
  /\bAKIA[A-Z0-9]{16}\b/g,
  /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*(-----END [A-Z ]*PRIVATE KEY-----)?/g,
];

const without = (pattern: RegExp, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !pattern.test(name)));

/** For agent programs, which need the user's keys. */
export const agentEnvironment = (): NodeJS.ProcessEnv => without(GIT_LOCATION, process.env);

/** For measurers, guards and set-up, which run code that an agent wrote. */
export const projectEnvironment = (): NodeJS.ProcessEnv => without(API_KEY, agentEnvironment());

/** Blanks the secrets in kaizen's own environment, and anything shaped like a well-known key. */
export function redact(text: string): string {
  let clean = text;
  for (const [name, value = ''] of Object.entries(process.env)) {
    const isSecret = API_KEY.test(name) || (SECRET_NAME.test(name) && /\d/.test(value) && !value.startsWith('/'));
    if (isSecret && value.length >= SHORTEST_SECRET) clean = clean.replaceAll(value, '[redacted]');
  }
  return SECRET_SHAPES.reduce((rest, shape) => rest.replace(shape, '[redacted]'), clean);
}

/** Whether one of the API keys in kaizen's environment is in these bytes. */
export const holdsApiKey = (bytes: Buffer): boolean =>
  Object.entries(process.env).some(
    ([name, value = '']) => API_KEY.test(name) && value.length >= SHORTEST_SECRET && bytes.includes(value),
  );
