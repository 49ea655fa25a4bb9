// What this browser tab keeps across a reload. No other tab or visitor has its key.

const LIFETIME_MS = 12 * 3600 * 1000; // A page cannot tell a reload from a closed tab, so files expire instead.
export const EXPIRY_CHECK_MS = 60_000;

/** Storage may be switched off or full, and then nothing is kept. @param {string} name @param {unknown} value */
export function keep(name, value) {
  try {
    sessionStorage.setItem(`lcviz ${name}`, JSON.stringify(value));
  } catch {
    // Only a reload is the worse for it.
  }
}

/** @param {string} name */
export function kept(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`lcviz ${name}`) ?? "null");
  } catch {
    return null;
  }
}

/** @param {(store: IDBObjectStore) => IDBRequest} ask @returns {Promise<any>} */
function inStore(ask) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("lcviz", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files");
    opening.onerror = reject;
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite"),
        request = ask(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = reject;
      opening.result.close();
    };
  }).catch(() => null);
}

/** In place of the one kept under this name. @param {string} name @param {File} file */
export async function keepFile(name, file) {
  const [old, key] = [kept(name), [Date.now(), crypto.getRandomValues(new Uint32Array(4)).join()]];
  // The bytes themselves: a File only points to the disk, where it may change.
  const content = { name: file.name, bytes: await file.arrayBuffer() };
  const isKept = await inStore((store) => (old && store.delete(old), store.put(content, key)));
  keep(name, isKept && key);
}

/** @param {string} name @returns {Promise<File | null>} */
export async function keptFile(name) {
  const found = kept(name) && (await inStore((store) => store.get(kept(name))));
  return found ? new File([found.bytes], found.name) : null;
}

/** A browser deletes nothing by itself, so every open page does it for all tabs. */
export const dropOldFiles = () => inStore((store) => store.delete(IDBKeyRange.upperBound([Date.now() - LIFETIME_MS])));

/** Whether this page was loaded again, with a file to bring back. */
export const isRestoring = new URLSearchParams(location.search).get("source") === "file" && Boolean(kept("table"));
