// The plot of contacts over the days, with nights and likely outages.
import { element, table } from "./dom.js";
import { count, counted, DAY, listed, spoken } from "./words.js";

const UNIX_TIMES = [3e8, 4.1e9]; // smaller times count from a study's start
const WIDTH = 1000, HEIGHT = 100, MOST_LABELS = 10, MOST_OUTAGES = 10;

const isShared = (outage) => outage.kind !== "person";

// Names for days and moments: dates if the file has them, or else days counted from the first.
export function clockOf({ activity, overview, read_as }) {
  const first = activity[0][0], hasDates = first > UNIX_TIMES[0] && first < UNIX_TIMES[1];
  const zone = isZone(read_as.timezone) ? read_as.timezone : "UTC";
  const written = (time, parts) =>
    new Date(time * 1000).toLocaleString("en-GB", { timeZone: zone, day: "numeric", month: "short", ...parts });
  const numbered = (time) => `Day ${Math.floor((time - (overview.days[0]?.start ?? first)) / DAY) + 1}`;
  return {
    hasDates,
    zone,
    day: ({ start }) => (hasDates ? written(start + DAY / 2, { weekday: "short" }) : numbered(start + DAY / 2)),
    moment: (time) => (hasDates ? written(time, { year: "numeric", hour: "2-digit", minute: "2-digit" }) : numbered(time)),
  };
}

function isZone(timeZone) {
  try {
    return Boolean(timeZone && new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Each label stands where its day's contacts begin. Narrow screens show every third.
function dayLabels(read, place) {
  const clock = clockOf(read), labels = [];
  let free = -Infinity, freeIfNarrow = -Infinity;
  for (const day of read.overview.days) {
    const period = read.activity.find(([, last]) => last >= day.start);
    const left = Math.max(place(Math.max(day.start, period?.[0] ?? day.start)) / WIDTH, 0);
    if (left < free || left > 1 - 0.5 / MOST_LABELS) continue;
    const room = (clock.hasDates ? 1 : 0.6) / MOST_LABELS;
    const isMinor = left < freeIfNarrow || left > 1 - 2.3 * room;
    const label = element("span", { className: isMinor ? "minor" : "" }, clock.day(day));
    label.style.left = `${100 * left}%`;
    labels.push(label);
    free = left + 1.5 * room;
    if (!isMinor) freeIfNarrow = left + 2.7 * room;
  }
  return labels;
}

export function activityFigure(read) {
  const { activity: { start, bin_seconds, contacts, periods }, likely_outages } = read.overview;
  const place = (time) => ((time - start) / (bin_seconds * contacts.length)) * WIDTH;
  const band = (from, to, kind) =>
    shape("rect", { class: kind, x: place(from), width: Math.max(place(to) - place(from), 1), height: HEIGHT });
  const nights = periods.slice(1).map(([next], k) => band(periods[k][1], next, "night"));
  // Single people's silences are mostly days off, and together they would cover the whole plot.
  const outages = likely_outages.filter(isShared).map((one) => band(one.start, one.end, "outage"));
  const most = Math.max(...contacts, 1);
  const steps = contacts.map((n, k) => `V${HEIGHT * (1 - (0.94 * n) / most)}H${((k + 1) * WIDTH) / contacts.length}`);
  const peak = `At the peak, ${counted(most, "contact")} in ${spoken(bin_seconds)}.`;
  const plot = shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": `Contacts over time. ${peak}` },
    ...nights,
    ...outages,
    shape("path", { class: "contacts", d: `M0 ${HEIGHT}${steps.join("")}V${HEIGHT}Z` }),
  );
  const key = (kind, text) => element("span", {}, element("span", { className: `swatch ${kind}` }), text);
  const caption = element(
    "figcaption",
    { className: "row" },
    key("contacts", `Contacts. ${peak}`),
    nights.length ? key("night", "Nights and other breaks") : "",
    outages.length ? key("outage", "Likely outages of a group, or of everyone") : "",
  );
  return element("figure", {}, plot, element("div", { className: "axis" }, ...dayLabels(read, place)), caption);
}

export function outageList(read) {
  const found = read.overview.likely_outages, clock = clockOf(read);
  if (!found.length) return "";
  const shared = found.filter(isShared);
  const whose = (one) => ({ system: "Everyone", group: `Group ${one.person}` })[one.kind] ?? `Person ${one.person}`;
  const rows = [...shared, ...found.filter((one) => one.kind === "person")].slice(0, MOST_OUTAGES).map((one) => [
    whose(one), clock.moment(one.start), spoken(one.end - one.start + read.resolution_seconds), count(Math.round(one.expected_contacts)),
  ]);
  const names = [...new Set(shared.map(whose))];
  const people = new Set(found.filter((one) => !isShared(one)).map((one) => one.person)).size;
  const who = [...names.slice(0, 3), names[3] && counted(names.length - 3, "more group"), people && counted(people, "single person", "single people")].filter(Boolean);
  return element(
    "details",
    {},
    element("summary", {}, `Sensors may have been off: ${listed(who)}`),
    element("p", {}, "A day off or a trip looks the same. A silence is filled in only if an outages file lists it."),
    element("div", { className: "table" }, table(["Who", "From", "For", "Usual contacts"], rows)),
    found.length > MOST_OUTAGES ? element("small", {}, `These are ${MOST_OUTAGES} of ${found.length} silences.`) : "",
  );
}
