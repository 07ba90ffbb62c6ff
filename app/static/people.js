// The part of the form that depends on the data: how many people, their groups, and the open days.
import { byId, element, table, tick } from "./dom.js";
import { groupsOf } from "./overview.js";
import { count, WEEK } from "./words.js";

const MOST_GROUPS = 200;
let read = null;
let groups = []; // for each, its name and its fields

const dayBoxes = () => [...byId("open-days").querySelectorAll("input")];
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const sizesAreGiven = () => groups.some(({ size }) => size.value);
const sizeOf = ({ size }) => Number(size.value || size.placeholder);

function showGroups() {
  const every = groupsOf(read).filter(([name]) => name);
  groups = (every.length > MOST_GROUPS ? [] : every).map(([name, observed, all]) => {
    const number = (what, more) => element("input", { type: "number", ariaLabel: `${name}: ${what}`, ...more });
    const ages = [...byId("age").options].map(({ text, value }) => new Option(value ? text : "Same", value));
    return {
      name,
      size: number("people in all", { min: observed, placeholder: all }),
      immune: number("immune (%)", { min: 0, max: 100, step: "any" }),
      age: element("select", { ariaLabel: `${name}: age` }, ...ages),
    };
  });
  const rows = groups.map(({ name, size, immune, age }) => [name, size, immune, age]);
  byId("by-group").querySelector(".table").replaceChildren(table(["Group", "People in all", "Immune (%)", "Age"], rows));
  byId("by-group").hidden = !groups.length;
}

// What the user has typed stays, unless the new reading makes it stale.
export function fitPeopleTo(latest) {
  const differs = (of) => !read || JSON.stringify(of(read)) !== JSON.stringify(of(latest));
  const newPeople = differs((one) => [one.people, one.unobserved]);
  const newGroups = differs(groupsOf), newDays = differs((one) => one.overview.open);
  read = latest;
  if (newPeople) byId("population").value = read.unobserved ? read.people + read.unobserved : "";
  byId("population").min = read.people;
  if (newGroups) showGroups();
  if (newDays) {
    const ticks = Object.entries(WEEK).map(([value, name]) => tick({ value, checked: read.overview.open.includes(value) }, name));
    byId("open-days").querySelector(".row").replaceChildren(...ticks);
  }
  byId("open-days").hidden = !read.overview.days.length;
}

export function refreshPeople(ageMatters) {
  const total = byId("population"), inGroups = sum(groups.map(sizeOf)) + (read.groups[""] ?? 0);
  const disagree = sizesAreGiven() && inGroups !== total.valueAsNumber;
  total.setCustomValidity(disagree ? `The groups add up to ${count(inGroups)}. Make the two agree.` : "");
  byId("population-hint").textContent = `The ${count(read.people)} observed, and everyone who was not.`;
  const ungrouped = read.groups[""] ? `, with the ${count(read.groups[""])} observed who have none` : "";
  byId("group-sum").textContent = sizesAreGiven()
    ? `The groups add up to ${count(inGroups)}${ungrouped}.`
    : "With no sizes here, people who are not listed are shared out as the observed are.";
  for (const { immune } of groups) immune.placeholder = byId("immune").value;
  for (const row of byId("by-group").querySelectorAll("tr")) row.lastChild.hidden = !ageMatters;
  const noDay = read.overview.days.length && !dayBoxes().some((box) => box.checked);
  dayBoxes()[0].setCustomValidity(noDay ? "Tick at least one open day." : "");
}

export function population() {
  if (!sizesAreGiven()) return { total: byId("population").valueAsNumber };
  const ungrouped = read.groups[""] ? [["", read.groups[""]]] : [];
  return { groups: Object.fromEntries([...groups.map((group) => [group.name, sizeOf(group)]), ...ungrouped]) };
}

// The value of the field with this ID, or values by group if any group has its own.
export function byGroup(field, convert) {
  const own = groups.filter((group) => group[field].value).map((group) => [group.name, convert(group[field].value)]);
  const others = convert(byId(field).value);
  return own.length ? Object.fromEntries([["*", others], ...own]) : others;
}

// Other open days still use only the recorded days that "auto" would.
export function calendar() {
  const { days, open } = read.overview;
  if (!days.length) return undefined;
  const ticked = dayBoxes().filter((box) => box.checked).map((box) => box.value);
  if (ticked.join() === open.join()) return "auto";
  const used = days.flatMap((day, k) => (day.used ? [k + 1] : []));
  return { open: ticked, days: used.length < days.length ? used : undefined };
}
