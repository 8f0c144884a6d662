/**
 * A 52-bit hash: a history with a million strings has a collision about one time in ten thousand. Never 0, which marks
 * a free slot.
 */
function hashOf(text: string, salt: number): number {
  let low = 0x811c9dc5 ^ Math.imul(salt, 0x9e3779b1);
  let high = 0x27d4eb2f;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    low ^= low >>> 15;
    high = Math.imul(high ^ low, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0) || 1;
}

/** Remembers strings by their hashes. A Set of every call's id would take most of the memory that reading needs. */
export class Seen {
  private slots = new Float64Array(1024);
  private size = 0;

  /** True the first time. Equal strings in different groups are different. */
  add(text: string, group = 0): boolean {
    if (!this.place(hashOf(text, group))) return false;
    if (++this.size > this.slots.length * 0.75) {
      const old = this.slots;
      this.slots = new Float64Array(old.length * 2);
      for (const hash of old) if (hash !== 0) this.place(hash);
    }
    return true;
  }

  private place(hash: number): boolean {
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (; this.slots[slot] !== 0; slot = (slot + 1) & mask) if (this.slots[slot] === hash) return false;
    this.slots[slot] = hash;
    return true;
  }
}
