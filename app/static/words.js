// Numbers, times and specs in plain words.

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const WEEK = { mon: "Mon", tue: "Tue", wed: "Wed", thu: "Thu", fri: "Fri", sat: "Sat", sun: "Sun" };
const DISEASES = { influenza: "Influenza", covid: "COVID-19", omicron: "Omicron" };

export const count = (number) => number.toLocaleString("en");
export const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;
export const groupName = (name) => name || "(no group)";
export const listed = (items, type = "conjunction") => new Intl.ListFormat("en-GB", { type }).format(items);
const rounded = (number) => Number(number.toPrecision(3));
const percent = (share) => `${rounded(share * 100)}%`;
const either = (values, inWords) => listed([values].flat().map(inWords), "disjunction");

export function spoken(seconds) {
  const units = [[DAY, "day"], [HOUR, "hour"], [60, "minute"]];
  const [size, name] = units.find(([length]) => seconds >= 2 * length || seconds === length) ?? [1, "second"];
  const amount = seconds / size;
  return counted(amount >= 10 ? Math.round(amount) : Number(amount.toPrecision(2)), name);
}

function whom({ total, groups, participation } = {}) {
  if (total) return ` among ${either(total, count)} people`;
  if (groups) return ` among ${count(Object.values(groups).reduce((a, b) => a + b, 0))} people`;
  return participation ? ` where ${either(participation, percent)} took part` : "";
}

function* conditions(epidemic) {
  const { r0, beta, timing, immune, calendar, horizon } = epidemic;
  if (r0 != null) yield `R0 ${either(r0, String)}`;
  else if (timing && timing !== "continuous") yield `beta ${either(beta, String)}`;
  else yield `beta ${either(beta, (rate) => String(rounded(rate * HOUR)))} an hour`;
  if (immune) yield typeof immune === "number" ? `${percent(immune)} immune` : "immunity by group";
  if (calendar?.open) yield `open ${calendar.open.map((day) => WEEK[day]).join(", ")}`;
  if (horizon) yield `over ${spoken(horizon)}`;
}

// Works for the form's spec and for a stored one, whatever made it.
export function questionOf({ kind, epidemic, population, policies, steps }) {
  if (kind === "transform") return `Make new data by ${listed(steps.map((step) => step.op))}.`;
  const disease = DISEASES[epidemic.disease] ?? "A disease";
  const setting = `${disease}${whom(population ?? {})} (${[...conditions(epidemic)].join("; ")})`;
  const names = policies ? listed(Object.keys(policies).map((name) => `“${name}”`)) : "the usual policies";
  const asked = {
    compare: `what would ${names} prevent?`,
    simulate: "how far would it spread among the observed?",
    experiment: "how well would gaps in these data be filled?",
  };
  return `${setting}: ${asked[kind] ?? "how far would it spread?"}`;
}
