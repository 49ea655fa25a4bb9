// The files and the history that this browser tab keeps across a reload. No other tab or visitor has their keys.
import { keep, kept } from "./storage.js";

const LIFETIME_MS = 12 * 3600 * 1000; // A page cannot tell a reload from a closed tab, so files expire instead.
export const EXPIRY_CHECK_MS = 60_000;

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

/** For each file's digest, its key in the store. @returns {Record<string, IDBValidKey>} */
const fileKeys = () => kept("files") ?? {};

/** @param {string} digest @param {File} file */
export async function keepFile(digest, file) {
  const [old, key] = [fileKeys()[digest], [Date.now(), crypto.getRandomValues(new Uint32Array(4)).join()]];
  // The bytes themselves: a File only points to the disk, where it may change.
  const content = { name: file.name, bytes: await file.arrayBuffer() };
  if (await inStore((store) => (old && store.delete(old), store.put(content, key))))
    keep("files", { ...fileKeys(), [digest]: key });
}

/** Delete all others. @param {string[]} digests */
export function keepOnly(digests) {
  const entries = Object.entries(fileKeys());
  for (const [digest, key] of entries) if (!digests.includes(digest)) inStore((store) => store.delete(key));
  keep("files", Object.fromEntries(entries.filter(([digest]) => digests.includes(digest))));
}

export async function keptFiles() {
  const found = await Promise.all(Object.values(fileKeys()).map((key) => inStore((store) => store.get(key))));
  return found.filter(Boolean).map(({ bytes, name }) => new File([bytes], name));
}

/** A browser deletes nothing by itself, so every open page does it for all tabs. */
export const dropOldFiles = () => inStore((store) => store.delete(IDBKeyRange.upperBound([Date.now() - LIFETIME_MS])));

/** The history that this tab had before the page was loaded, if any. @type {string} */
export const earlierMemo = kept("memo") ?? "";

/** Shared by the entries of the browser's history that came from one link. A new link's entry has no state yet. */
export const visit = history.state?.visit ?? crypto.getRandomValues(new Uint32Array(2)).join();

/** The step of the kept history that this address was written for, or null if it is a new link. @returns {number | null} */
function placeOfAddress() {
  const earlier = kept("steps");
  if (!earlierMemo || !earlier) return null;
  // The address trails an edit by a moment, so a reload takes the latest step. So does Enter in the address bar.
  if (history.state ? earlier.visit === visit : location.search === `?${kept("query")}`) return earlier.place;
  const place = earlier.steps.lastIndexOf(history.state?.step);
  return place < 0 ? null : place;
}

export const earlierPlace = placeOfAddress();

/** Whether the page is to be as it was. After another link, that history only lies behind it, for Undo. */
export const isRestoring = earlierPlace !== null;
