// Which column became what, with a menu above each to correct it.
import { byId, element } from "./dom.js";

const PARTS = {
  contacts: {
    option: "columns",
    roles: {
      _: "Not used", t: "Time (t)", i: "Person (i)", j: "Person (j)", group_i: "Group of i", group_j: "Group of j",
      start: "Start", end: "End", duration: "Duration", state: "Up or down", w: "Weight (w)", date: "Date",
      day: "Day", year: "Year", month: "Month", hour: "Hour", minute: "Minute", second: "Second",
    },
  },
  people: {
    option: "people_columns",
    roles: { _: "Not used", id: "ID", group: "Group", observed: "Took part", unobserved: "Took no part", surrogate: "Surrogate" },
  },
  outages: { option: "outages_columns", roles: { _: "Not used", id: "Who", start: "Start", end: "End" } },
};
const stated = new Map();
let shownCells = {};

export const statedColumns = () => [...stated].map(([part, roles]) => [PARTS[part].option, roles.join(",")]);

export function forgetColumns(part) {
  stated.delete(part);
  if (part === "contacts" && !byId("people").files.length) stated.delete("people"); // of a workbook
  shownCells = {};
}

// Columns that are typed among the options take over from earlier choices in the menus.
export function yieldColumnsTo(names) {
  for (const [part, { option }] of Object.entries(PARTS)) if (names.includes(option)) stated.delete(part);
}

function menu(part, column, role, name) {
  const roles = { [role]: role.startsWith("keep") ? "Filter" : role, ...PARTS[part].roles };
  const order = new Set([...Object.keys(PARTS[part].roles), role]);
  const options = [...order].map((value) => new Option(roles[value], value.replace("keep ", ""), false, value === role));
  const ariaLabel = `Column ${name || column + 1} of the ${part}`;
  return element("select", { id: `${part}-column-${column}`, ariaLabel }, ...options);
}

function columnsOf(part, { header, columns }, notes, onChange) {
  const roles = notes?.columns ?? stated.get(part) ?? [];
  const names = header.length ? header : (notes?.header ?? []);
  const menus = columns.map((_, k) => menu(part, k, roles[k] ?? "_", names[k]));
  const first = header.length < names.length ? 1 : 0; // a header that only the contacts showed to be one
  const grid = element("div", { className: "columns" }, ...columns.map((cells, k) => element(
    "div",
    {},
    menus[k],
    names.length ? element("b", {}, names[k] ?? "") : "",
    ...cells.slice(first, first + 3).map((cell) => element("span", { title: cell }, cell)),
  )));
  grid.addEventListener("change", () => {
    stated.set(part, menus.map((one) => one.value));
    onChange();
  });
  const undo = element("button", { className: "plain", hidden: !stated.has(part) }, "Undo my choices");
  undo.addEventListener("click", () => {
    stated.delete(part);
    menus[0].focus();
    onChange();
  });
  const unused = (notes?.unused ?? []).slice(0, 8).map(({ what, why }) => `${what} (${why})`);
  const more = notes?.unused?.length > 8 ? `; and ${notes.unused.length - 8} more` : "";
  return [
    element("h3", {}, `Columns of the ${part}`),
    grid,
    unused.length ? element("small", {}, `Not used: ${unused.join("; ")}${more}.`) : "",
    undo,
  ];
}

// `readAs` is missing after a refusal, which may come before a later file is reached.
export function showColumns(cells, readAs, onChange) {
  const focused = document.activeElement.id;
  shownCells = readAs ? cells : { ...Object.fromEntries([...stated.keys()].map((part) => [part, shownCells[part]])), ...cells };
  const parts = Object.keys(PARTS).filter((part) => shownCells[part]);
  const notesOf = (part) => (part === "contacts" ? readAs : readAs?.[part]);
  // After a refusal, a file's menus would all say "Not used" unless it is the one at fault.
  const wanted = parts.filter((part) => readAs || stated.has(part) || part === parts.at(-1));
  byId("columns").replaceChildren(...wanted.flatMap((part) => columnsOf(part, shownCells[part], notesOf(part), onChange)));
  if (focused.includes("-column-")) byId(focused)?.focus();
}
