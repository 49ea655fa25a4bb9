// Further files to compare. They stay in the browser, which sends a chunk of one whenever the server asks for it.
import { make } from "../../browser/dom.js";
import { base64, CHUNK_BYTES } from "../sidebar/file_drop.js";

/** A file's number is its place here. The list outlives the component, which Panel may mount again. @type {File[]} */
const files = [];

/** @param {HTMLElement} element @param {Channel<"sample_drop">} channel */
export function sampleDrop(element, channel) {
  const input = make("input", { type: "file", multiple: true });
  const zone = make(
    "div",
    { className: "drop" },
    make(
      "div",
      {},
      make("label", { className: "link" }, "Add samples", input),
      ", or drop them here",
      make("p", { className: "help" }, "Files with the same columns. Their rows are assigned to these clusters."),
    ),
  );
  element.append(zone);

  /** @param {FileList | null | undefined} chosen */
  function add(chosen) {
    const news = Array.from(chosen ?? [], (file) => ({
      number: files.push(file) - 1,
      name: file.name,
      size: file.size,
    }));
    channel.send({ files: news });
  }

  input.onchange = () => {
    add(input.files);
    input.value = "";
  };
  // The window would take a dropped file as the new table, so these events stop here.
  zone.ondragover = (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.remove("over");
    add(event.dataTransfer?.files);
  };

  channel.onProps(() => (zone.hidden = !channel.props.isShown));
  channel.onMessage(async ({ number, offset }) => {
    // A folder cannot be read, nor can a file that has changed since it was chosen.
    const chunk = await base64(files[number].slice(offset, offset + CHUNK_BYTES)).catch(() => null);
    channel.send({ number, offset, chunk });
  });
}
