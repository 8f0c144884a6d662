/** Set inside a git hook; they would point every git call at the hook's repository and index. */
const GIT_LOCATION =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE)$/;
const API_KEY = /API_?KEY|^ANTHROPIC_AUTH_TOKEN$|^CLAUDE_CODE_OAUTH_TOKEN$|^AWS_BEARER_TOKEN_BEDROCK$/i;
/** The queue's address may hold its password. */
const FORGE_TOKEN =
  /^(GH|GITHUB|GL|GLAB|GITLAB|GITEA|FORGEJO|BITBUCKET)_(\w+_)?(TOKEN|PAT|PASSWORD)$|^(CI_JOB|ACTIONS_\w+|SYSTEM_ACCESS)_?TOKEN$|^KAIZEN_QUEUE$/;
const SECRET_NAME = /KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL/i;
const SHORTEST_SECRET = 8;
const SECRET_SHAPES = [
  /\b(sk|rk)[-_](ant|proj|live|or)[-_][\w-]{12,}|\bsk-[A-Za-z0-9]{32,}/g,
  /\b(gh[pousr]_|github_pat_|glpat-|npm_|xox[abprs]-|AIza)[\w-]{20,}/g,
  /\bAKIA[A-Z0-9]{16}\b/g,
  /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*(-----END [A-Z ]*PRIVATE KEY-----)?/g,
];
/** The start of one of those at the end of a text, or a word too short to tell. */
const UNFINISHED_SHAPE =
  /(\b([srgnxA]\w{0,2}|([sr]k[-_]|gh._|gith|glpa|npm_|xox|AIza|AKIA)[\w-]*)|-{1,5}|-{5}B[A-Z ]*(-{1,5}[^-]*(-{1,5}[A-Z ]*-{0,5})?)?)$/;
const LONGEST_SHAPE = 16_000;

const without = (pattern: RegExp, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !pattern.test(name)));

/** For agent programs, which need the user's keys. */
export const agentEnvironment = (): NodeJS.ProcessEnv => without(GIT_LOCATION, process.env);

/** For measurers, guards and set-up, which run code that an agent wrote. */
export const projectEnvironment = (): NodeJS.ProcessEnv => without(API_KEY, agentEnvironment());

/** The variables that a command names, as `$NAME` or `${NAME}`. */
export const variablesIn = (command: string | readonly string[]): string[] =>
  [
    ...[command]
      .flat()
      .join(' ')
      .matchAll(/\$\{?(\w+)/g),
  ].map(([, name = '']) => name);

/** For commands that get a token for GitHub, GitLab or the like only where it is `named`. */
export const withoutForgeTokens = (env: NodeJS.ProcessEnv, named: readonly string[]): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(env).filter(([name]) => named.includes(name) || !FORGE_TOKEN.test(name)));

function secretValues(): string[] {
  return Object.entries(process.env)
    .flatMap(([name, value = '']) => {
      if (name === 'KAIZEN_QUEUE') return /\/\/[^/:]*:(.+)@/.exec(value)?.[1] ?? [];
      const isKnown = API_KEY.test(name) || FORGE_TOKEN.test(name);
      return isKnown || (SECRET_NAME.test(name) && /\d/.test(value) && !value.startsWith('/')) ? value : [];
    })
    .filter(({ length }) => length >= SHORTEST_SECRET);
}

const blank = (text: string, secrets: (string | RegExp)[]): string =>
  secrets.reduce<string>((rest, secret) => rest.replaceAll(secret, '[redacted]'), text);

/** Blanks the secrets in kaizen's own environment, and anything shaped like a well-known key. */
export const redact = (text: string): string => blank(text, [...secretValues(), ...SECRET_SHAPES]);

/** The same for output that is still coming. `held` is an end that may begin a secret: put it before the next part. */
export function redactSoFar(part: string): { clean: string; held: string } {
  const values = secretValues();
  const text = blank(part, values);
  let length = UNFINISHED_SHAPE.exec(text.slice(-LONGEST_SHAPE))?.[0].length ?? 0;
  for (const value of values) {
    for (let size = value.length - 1; size > length; size--) if (text.endsWith(value.slice(0, size))) length = size;
  }
  const cut = text.length - length;
  return { clean: blank(text.slice(0, cut), SECRET_SHAPES), held: text.slice(cut) };
}

/** Whether one of the API keys in kaizen's environment is in these bytes. */
export const holdsApiKey = (bytes: Buffer): boolean =>
  Object.entries(process.env).some(
    ([name, value = '']) => API_KEY.test(name) && value.length >= SHORTEST_SECRET && bytes.includes(value),
  );
