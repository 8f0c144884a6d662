/** Edits that turn one word into the other; swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, index) => index)];
  const at = (i: number, j: number) => rows[i]?.[j] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : replaced;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replaced, swapped));
    }
  }
  return at(a.length, b.length);
}

const letters = (word: string) =>
  word
    .slice(0, 100)
    .toLowerCase()
    .replace(/[\s_-]/g, '');

/** The known word that was probably meant: a slip of the fingers away, or else one that holds the other. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = letters(word);
  const ranked = known
    .map((name) => ({ name, edits: distance(typed, letters(name)) }))
    .sort((a, b) => a.edits - b.edits);
  const overlaps = (name: string) => typed.length > 2 && (name.includes(typed) || typed.includes(name));
  const slip = ranked.find(({ edits }) => edits <= Math.max(1, typed.length / 3));
  return (slip ?? ranked.find(({ name }) => overlaps(letters(name))))?.name;
}
