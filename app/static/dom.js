// Making and finding elements.

export const byId = (id) => document.getElementById(id);

// Strings become text nodes, so nothing from a file is ever parsed as HTML.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function table(header, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, line("th", header), ...rows.map((row) => line("td", row)));
}

export function tick(properties, ...label) {
  const box = element("input", { type: "checkbox", ...properties });
  return element("label", { className: "tick" }, box, element("span", {}, ...label));
}

// The server marks the names of options with backticks.
export const withCode = (text) =>
  text.split("`").map((part, k) => (k % 2 ? element("code", {}, part) : part));

export function showProblem(id, error) {
  byId(id).replaceChildren(...withCode(error?.message ?? ""));
  byId(id).hidden = !error;
}

// A handler whose failure is shown in the element with this ID.
export function showingErrors(id, action) {
  return async (event) => {
    event?.preventDefault();
    showProblem(id, null);
    try {
      await action();
    } catch (error) {
      showProblem(id, error);
      if (event) byId(id).scrollIntoView({ block: "nearest" });
    }
  };
}
