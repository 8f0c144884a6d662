import { DAY_MS, type DateOrder, timeOf } from './dates.js';

const PLAN =
  /^(targets?|goals?|plan(ned)?|forecast|projected|projection|budget|expected|estimated?|objective|aim|soll|ziel(wert)?|prognose|objectif|cible|prévision|prévu|objetivo|meta|previsto)$/;
const SUM =
  /^((grand|sub)?totals?|sum(me)?|average|avg|mean|median|min(imum)?|max(imum)?|overall|gesamt|mittelwert|durchschnitt|moyenne|promedio)$/;
/** What may stand beside such a word, as in `Target for Q2 2027`. */
const BESIDE =
  /^([qh]|fy|ytd|eoy|year|month|quarter|week|end|of|for|by|our|next|to|date|annual|monthly|weekly|grand|sub|stretch|value)$/;
const MONTH =
  /^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?|(nov|dec)(ember)?)$/;

/** Whether that is all that the text says: `on target` and `the plan worked` are notes on real values. */
function saysOnly(kind: RegExp, text: string): boolean {
  const words =
    text
      .slice(0, 200)
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  return (
    words.some((word) => kind.test(word)) &&
    words.every((word) => kind.test(word) || BESIDE.test(word) || MONTH.test(word))
  );
}

export const namesPlan = (text: string): boolean => saysOnly(PLAN, text);
export const namesSum = (text: string): boolean => saysOnly(SUM, text);

/** When a label begins, and its last day, in milliseconds. A month or a week is named by its first day. */
export interface Span {
  start: number;
  end: number;
}

export function spanOf(label: string, heading: string, order: DateOrder): Span | undefined {
  if (/^20\d\d$/.test(label) && /^(year|jahr|année|año)/i.test(heading))
    return { start: Date.UTC(Number(label), 0, 1), end: Date.UTC(Number(label), 11, 31) };
  const time = timeOf(label, order);
  if (time === undefined) return undefined;
  const start = new Date(time);
  const isMonth = /^(\d{4}[-/.]\d\d?|\p{L}+\W+\d{4})$/u.test(label) || /^(month|monat|mois|mes)\b/i.test(heading);
  const isWeek = /\d-?w\d/i.test(label) || /^(week|woche|semaine|semana)\b(?! end)/i.test(heading);
  const end = isMonth ? Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1, 0) : time + (isWeek ? 6 * DAY_MS : 0);
  return { start: time, end };
}
