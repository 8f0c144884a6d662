// Forges act on text: they notify whoever is mentioned, close the issues that a commit names, and skip CI on request.
// An agent's words must do none of that.

const ZERO_WIDTH_SPACE = '\u200b';

/** Each matches up to the place where an invisible space takes the effect away. */
const ACTIVE = [
  /@(?=\w)/g,
  /(#|!|\bGH-)(?=\d)/gi,
  /:(?=\/\/)|\bwww(?=\.)/gi,
  /\b(clos|fix|resolv|implement)\w*:?\s+(issues?\s+)?[A-Z]\w*-(?=\d)/gi,
  /\[(?=(skip|no|ci|actions)[\s_-]+(ci|skip|actions)\])|\bskip-(?=checks:)/gi,
  /\bBREAKING(?=[\s-]CHANGE)/g,
  /<(?=!--)|\bKaizen-(?=\w+:)/g,
  /^\s*\/(?=\w)/gm,
];

/** Reads the same, but mentions nobody, refers to no issue, and gives no order to a forge or a release tool. */
export const defused = (text: string): string =>
  ACTIVE.reduce((rest, pattern) => rest.replace(pattern, `$&${ZERO_WIDTH_SPACE}`), text);
