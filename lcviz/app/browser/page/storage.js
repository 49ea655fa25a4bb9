// Small values that this browser tab keeps across a reload. No other tab or visitor has them.

/** Two apps can share an origin, under different paths. @param {string} name */
const keyOf = (name) => `lcviz ${location.pathname} ${name}`;

/** Storage may be switched off or full, and then nothing is kept. @param {string} name @param {unknown} value */
export function keep(name, value) {
  try {
    sessionStorage.setItem(keyOf(name), JSON.stringify(value));
  } catch {
    // Only a reload is the worse for it.
  }
}

/** @param {string} name */
export function kept(name) {
  try {
    return JSON.parse(sessionStorage.getItem(keyOf(name)) ?? "null");
  } catch {
    return null;
  }
}
