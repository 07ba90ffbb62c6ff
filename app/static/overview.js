// The data as read: who, when and how much.
import { activityFigure, clockOf, outageList } from "./activity.js";
import { element, withCode } from "./dom.js";
import { count, counted, groupName, listed, spoken } from "./words.js";

const MOST_GROUPS = 40;
const fact = (value, note) => element("div", {}, element("b", {}, value), element("small", {}, note));

// For each group, its name, the observed, and all who are listed.
export const groupsOf = (read) =>
  Object.entries(read.groups)
    .map(([name, observed]) => [name, observed, observed + read.overview.unobserved[name]])
    .sort(([one], [other]) => one.localeCompare(other, "en", { numeric: true }));

function facts(read) {
  const more = read.unobserved ? `observed, and ${count(read.unobserved)} more listed` : "observed";
  const found = [fact(counted(read.people, "person", "people"), more), fact(counted(read.links, "pair"), "who ever met")];
  if (read.type === "static") {
    const covers = read.duration_seconds ? `a list that covers ${spoken(read.duration_seconds)}` : "a list of who met whom";
    return [...found, fact("No times", covers)];
  }
  const clock = clockOf(read), { days } = read.overview;
  const span = clock.hasDates
    ? `${clock.moment(read.activity[0][0])} to ${clock.moment(read.activity.at(-1)[1])} (${clock.zone})`
    : `${spoken(read.duration_seconds)} from first contact to last`;
  return [
    ...found,
    fact(counted(read.contacts, "contact"), `of ${spoken(read.resolution_seconds)} each`),
    fact(days.length ? counted(days.length, "day") : spoken(read.duration_seconds), span),
  ];
}

function groups(read) {
  const every = groupsOf(read);
  if (!every.length) return [element("p", {}, "No groups were found. A people file can give classes or departments.")];
  const items = every.slice(0, MOST_GROUPS).map(([name, observed, all]) => {
    const size = count(observed) + (all > observed ? ` of ${count(all)}` : "");
    return element("li", {}, element("b", {}, groupName(name)), `: ${size}`);
  });
  if (every.length > MOST_GROUPS) items.push(element("li", {}, `and ${count(every.length - MOST_GROUPS)} more`));
  return [
    element("h3", {}, `People observed in ${counted(every.length, "group")}`),
    element("ul", { className: "groups" }, ...items),
  ];
}

function daysLeftOut(read) {
  const clock = clockOf(read);
  const names = read.overview.days.filter((day) => !day.used).map((day) => clock.day(day));
  if (!names.length) return "";
  const some = names.length > 10 ? counted(names.length, "day") : listed(names);
  return element("p", {}, `Left out, as recorded only in part or nearly empty: ${some}.`);
}

export function describe(read) {
  const warnings = read.warnings.map((text) => element("p", { className: "warning" }, ...withCode(text)));
  if (read.warnings.some((text) => text.includes("`"))) {
    warnings.push(element("small", {}, "Such settings go under “Outages and reading options”, below."));
  }
  const overTime = read.overview.activity
    ? [element("h3", {}, "Contacts over time"), activityFigure(read), daysLeftOut(read), outageList(read)]
    : [];
  return [element("div", { className: "facts" }, ...facts(read)), ...warnings, ...groups(read), ...overTime];
}
