// Uploading and pasting, a chunk at a time; and bringing the files and the history back after a reload.
import { download, make } from "../../browser/dom.js";
import { writeEntry } from "../../browser/page/address.js";
import {
  dropOldFiles,
  earlierMemo,
  earlierPlace,
  EXPIRY_CHECK_MS,
  keepFile,
  keepOnly,
  keptFiles,
  visit,
} from "../../browser/page/keeping.js";
import { keep } from "../../browser/page/storage.js";

export const CHUNK_BYTES = 2 ** 20;

/** @param {Blob} blob @returns {Promise<string>} */
export function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {
      onerror: reject,
      onload: () => resolve(String(reader.result).split(",").pop() ?? ""),
    });
    reader.readAsDataURL(blob);
  });
}

/** @param {(cells: string) => void} use */
function pasteDialog(use) {
  const cells = make("textarea", { ariaLabel: "Pasted cells", wrap: "off", spellcheck: false });
  const form = make(
    "form",
    { method: "dialog" },
    make("h2", {}, "Paste a table"),
    make("p", { className: "help" }, "Copy the cells in a spreadsheet, with their column names, and paste them here."),
    cells,
    make(
      "p",
      {},
      make("button", { value: "" }, "Cancel"),
      " ",
      make("button", { value: "use", className: "primary" }, "Use these cells"),
    ),
  );
  const dialog = make(
    "dialog",
    { ariaLabel: "Paste a table", onclose: () => dialog.returnValue && cells.value.trim() && use(cells.value) },
    form,
  );
  return dialog;
}

/** @param {HTMLElement} element @param {Channel<"file_drop">} channel */
export function fileDrop(element, channel) {
  /** The first is on its way. @type {{ file: File, use: "chosen" | "pasted" | "kept" }[]} */
  let queue = [];
  let number = 0;
  /** Until the server has the earlier history, its own must not replace that. */
  let isMemoOwed = Boolean(earlierMemo);
  let areFilesFound = false;
  const input = make("input", { type: "file" }),
    progress = make("progress", { ariaLabel: "Upload" });
  const dialog = pasteDialog((cells) => add([new File([cells], "Pasted cells")], "pasted"));
  const paste = make(
    "button",
    { className: "link", onclick: () => Object.assign(dialog, { returnValue: "" }).showModal() },
    "paste cells",
  );
  const offer = make(
    "div",
    {},
    make("label", { className: "link" }, "Choose a file", input),
    ", drop it here, or ",
    paste,
    make("p", { className: "help" }, "CSV, Excel, R, SPSS, Stata, Parquet and more; or a saved analysis or mixture"),
  );
  const sending = make(
    "div",
    { className: "sending", hidden: true },
    progress,
    make("button", { className: "link", onclick: cancel }, "Cancel the upload"),
  );
  const zone = make("div", { className: "drop" }, offer, sending);
  element.append(zone, dialog);

  function show() {
    zone.hidden = !channel.props.isShown && !queue.length;
    offer.hidden = !(sending.hidden = !queue.length);
  }

  /** @param {typeof queue} files */
  function send(files) {
    queue = files;
    number++;
    show();
    if (queue.length) {
      const [{ file, use }] = queue;
      Object.assign(progress, { value: 0, max: file.size || 1 });
      channel.send({ number, name: file.name, size: file.size, use });
    } else if (isMemoOwed && areFilesFound) {
      isMemoOwed = false;
      channel.send({ memo: earlierMemo, place: earlierPlace });
    }
  }

  /** In place of any that the user chose before. @param {File[]} files @param {"chosen" | "pasted"} use */
  function add(files, use = "chosen") {
    send([...files.map((file) => ({ file, use })), ...queue.filter((each) => each.use === "kept")]);
  }

  function cancel() {
    send([]);
    channel.send({ cancel: true });
  }

  channel.onMessage(async (request) => {
    if ("filename" in request) return download(request.filename, new Blob([request.content]));
    if (request.number !== number) return;
    const [{ file }, ...rest] = queue;
    if (request.offset === undefined) {
      if (request.digest) keepFile(request.digest, file);
      return send(rest);
    }
    progress.value = request.offset;
    try {
      channel.send({
        number: request.number,
        chunk: await base64(file.slice(request.offset, request.offset + CHUNK_BYTES)),
      });
    } catch {
      cancel(); // A folder, or a file that has changed since it was chosen.
    }
  });
  channel.onProps(() => {
    const { text, files, steps, place } = channel.props.memo;
    if (!isMemoOwed) writeEntry({ visit, step: steps[place] });
    if (text && !isMemoOwed) {
      keep("memo", text);
      keep("steps", { visit, steps, place });
      keepOnly(files);
    }
    show();
  });

  input.onchange = () => {
    add(Array.from(input.files ?? []));
    input.value = ""; // So that the same file can be chosen again after it has been corrected.
  };
  // A file that misses the zone would make the browser leave the page, so the whole window takes it.
  const { signal } = channel,
    hasFiles = (/** @type {DragEvent} */ event) => Boolean(event.dataTransfer?.types.includes("Files"));
  addEventListener("dragover", (event) => zone.classList.toggle("over", hasFiles(event)) && event.preventDefault(), {
    signal,
  });
  addEventListener("dragleave", () => zone.classList.remove("over"), { signal });
  addEventListener(
    "drop",
    (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      zone.classList.remove("over");
      add(Array.from(event.dataTransfer?.files ?? []).slice(0, 2));
    },
    { signal },
  );

  const expiring = setInterval(dropOldFiles, EXPIRY_CHECK_MS);
  signal.addEventListener("abort", () => clearInterval(expiring));
  dropOldFiles().then(async () => {
    if (!earlierMemo) return;
    const files = await keptFiles();
    areFilesFound = true;
    send([...queue, ...files.map((file) => ({ file, use: /** @type {const} */ ("kept") }))]);
  });
}
