const FEWEST_DIGITS = 4;
const MOST_DIGITS = 17;

/** Four significant digits and the whole integer part, or as many as it takes to tell `value` from `other`. */
export function formatNumber(value: number, other?: number): string {
  let digits = FEWEST_DIGITS;
  if (other !== undefined && other !== value) {
    while (digits < MOST_DIGITS && rounded(value, digits) === rounded(other, digits)) digits++;
  }
  return String(rounded(value, digits));
}

function rounded(value: number, digits: number): number {
  return Math.abs(value) >= 10 ** (digits - 1) ? Math.round(value) : Number(value.toPrecision(digits));
}
