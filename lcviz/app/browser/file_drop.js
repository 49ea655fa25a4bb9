const CHUNK_BYTES = 2 ** 20;

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.lastIndexOf(",") + 1));
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

export function render({ model, el }) {
  el.innerHTML = `
    <div class="drop">
      <div class="offer">
        <label class="link">Choose a file<input type="file"></label>, drop it here,
        or <button class="link paste">paste cells</button>
        <p class="help">CSV, text, Excel, NumPy, MATLAB or Parquet</p>
      </div>
      <div class="sending" hidden>
        <progress aria-label="Upload"></progress><button class="link cancel">Cancel the upload</button>
      </div>
    </div>
    <dialog aria-label="Paste a table">
      <form method="dialog">
        <h3>Paste a table</h3>
        <p class="help">Copy the cells in a spreadsheet, with their column names, and paste them here.</p>
        <textarea aria-label="Pasted cells" wrap="off" spellcheck="false"></textarea>
        <p><button value="">Cancel</button> <button value="use" class="primary">Use these cells</button></p>
      </form>
    </dialog>`;
  const [zone, offer, sending, progress, input, dialog, cells] = [
    ".drop", ".offer", ".sending", "progress", "input", "dialog", "textarea",
  ].map((selector) => el.querySelector(selector));
  let file = null;
  let number = 0;

  function hold(next) {
    file = next;
    offer.hidden = file !== null;
    sending.hidden = file === null;
  }

  function send(next) {
    hold(next);
    Object.assign(progress, { value: 0, max: file.size || 1 });
    model.send_msg({ number: ++number, name: file.name, size: file.size });
  }

  function cancel() {
    number++;
    hold(null);
    model.send_msg({ cancel: true });
  }

  model.on("msg:custom", async (request) => {
    if (request.number !== number) return;
    if (request.from === undefined) return hold(null);
    progress.value = request.from;
    try {
      model.send_msg({ number: request.number, chunk: await base64(file.slice(request.from, request.from + CHUNK_BYTES)) });
    } catch {
      cancel(); // A folder, or a file that has changed since it was chosen.
    }
  });

  input.onchange = () => {
    if (input.files.length) send(input.files[0]);
    input.value = ""; // So that the same file can be chosen again after it has been corrected.
  };
  el.querySelector(".cancel").onclick = cancel;
  el.querySelector(".paste").onclick = () => {
    dialog.returnValue = "";
    dialog.showModal();
  };
  dialog.onclose = () => dialog.returnValue && cells.value.trim() && send(new File([cells.value], "Pasted cells"));

  // A file that misses the zone would make the browser leave the page, so the whole window takes it.
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  const listeners = {
    dragover(event) {
      if (!hasFiles(event)) return;
      event.preventDefault();
      zone.classList.add("over");
    },
    dragleave: () => zone.classList.remove("over"),
    drop(event) {
      if (!hasFiles(event)) return;
      event.preventDefault();
      zone.classList.remove("over");
      if (event.dataTransfer.files.length) send(event.dataTransfer.files[0]);
    },
  };
  for (const entry of Object.entries(listeners)) addEventListener(...entry);
  model.on("remove", () => Object.entries(listeners).forEach((entry) => removeEventListener(...entry)));
}
