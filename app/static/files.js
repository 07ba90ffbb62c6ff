// The chosen files and reading options: previewing them, and storing them once.
import { ask, askJson } from "./api.js";
import { forgetColumns, showColumns, statedColumns, yieldColumnsTo } from "./columns.js";
import { byId, element, showProblem } from "./dom.js";
import { describe } from "./overview.js";

const PARTS = ["contacts", "people", "outages"];
const OPTIONS = ["resolution", "timezone", "date_order", "duration"];
let latest = 0;
let onRead;
export let reading = Promise.resolve(); // settles when the latest preview is shown

const typedOptions = () => byId("options").value.split("\n").map((line) => line.split(/=(.*)/));

function upload() {
  const body = new FormData();
  for (const part of PARTS) for (const file of byId(part).files) body.append(part, file);
  const named = OPTIONS.map((name) => [name, byId(name).value]).filter(([, value]) => value.trim());
  for (const [name, value = ""] of [...typedOptions(), ...named, ...statedColumns()]) {
    if (name.trim()) body.set(name.trim(), value.trim());
  }
  return { method: "POST", body };
}

async function preview() {
  const turn = ++latest;
  let read = null, refusal = null;
  if (byId("contacts").files.length) {
    byId("reading").textContent = "Reading…";
    read = await askJson("datasets/preview?overview=true", upload()).catch((error) => {
      refusal = error;
      return null;
    });
  }
  if (turn !== latest) return;
  byId("reading").textContent = read ? "This is what was read. Does it look right?" : "";
  showProblem("reading-error", refusal);
  byId("preview").replaceChildren(...(read ? describe(read) : []));
  showColumns((read ?? refusal)?.cells ?? {}, read?.read_as, readAgain);
  const namedOptions = refusal?.message.match(/`[^`]+`/g) ?? [];
  if (namedOptions.some((name) => !name.includes("columns"))) byId("more").open = true;
  onRead(read);
}

export function readAgain() {
  reading = preview();
}

// Runs `use` with the ID of the stored files. If that fails, nothing new is left behind.
export async function withDataset(use) {
  const response = await ask("datasets?reuse=true", upload());
  const { id } = await response.json();
  try {
    return await use(id);
  } catch (error) {
    const wasRefused = error.status >= 400 && error.status < 500;
    if (wasRefused && response.status === 201) await ask(`datasets/${id}`, { method: "DELETE" });
    throw error;
  }
}

function watchPart(part) {
  const input = byId(part), zone = input.closest(".drop");
  const remove = element("button", { className: "plain", hidden: true, ariaLabel: `Remove the ${part}` }, "Remove");
  const changed = () => {
    remove.hidden = !input.files.length;
    forgetColumns(part);
    readAgain();
  };
  zone.append(remove);
  remove.addEventListener("click", () => {
    input.value = "";
    input.focus();
    changed();
  });
  input.addEventListener("change", changed);
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type !== "drop" || !event.dataTransfer.files.length) return;
      input.files = event.dataTransfer.files;
      changed();
    });
  }
  remove.hidden = !input.files.length; // some browsers keep the files over a reload
}

// `listener` gets each new preview, or null if there is none.
export function watchFiles(listener) {
  onRead = listener;
  PARTS.forEach(watchPart);
  byId("options").addEventListener("change", () => yieldColumnsTo(typedOptions().map(([name]) => name.trim())));
  for (const id of [...OPTIONS, "options"]) byId(id).addEventListener("change", readAgain);
}
