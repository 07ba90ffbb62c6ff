// The policies to tick. Their names and measures are those that `compare` takes by default.
import { byId, element, tick } from "./dom.js";

export const POLICIES = {
  "weekly tests": {
    measure: { op: "screen", adherence: 0.75 },
    rule: "Three in four take a test after each weekend. Those found stay home for a week.",
  },
  "test the group of a case": {
    measure: { op: "test_group", adherence: 0.75 },
    rule: "Three in four of the class or department are tested, 1 and 4 days after a case is found.",
    needs: ["groups", "cases"],
  },
  "close the group of a case": {
    measure: { op: "close" },
    rule: "The whole class or department stays home for a week.",
    needs: ["groups", "cases"],
  },
  "trace contacts": {
    measure: { op: "trace", share: 0.75 },
    rule: "Three in four of those who spent 15 minutes with a case stay home for a week.",
    needs: ["cases"],
  },
  "one remote day a week": {
    measure: { op: "remote", days_a_week: 1 },
    rule: "Each person stays away on one open day a week.",
  },
  "vaccinate half": {
    measure: { op: "vaccinate", coverage: 0.5 },
    rule: "Half of the people, chosen at random, are vaccinated beforehand.",
  },
};
const LACKING = {
  groups: "Needs groups, which a people file can give.",
  cases: "Needs a disease with symptoms, and some who stay home when ill.",
};
const boxes = () => [...byId("policies").querySelectorAll("input")];

export function showPolicies() {
  const ticks = Object.keys(POLICIES).map((name) =>
    tick({ value: name }, name[0].toUpperCase() + name.slice(1), element("small", {})));
  byId("policies").querySelector(".fields").replaceChildren(...ticks);
}

// `has` says whether there are `groups`, and whether `cases` are found.
export function allowPolicies(has) {
  for (const box of boxes()) {
    const { rule, needs = [] } = POLICIES[box.value];
    const lacking = needs.find((need) => !has[need]);
    box.disabled = Boolean(lacking);
    box.parentElement.querySelector("small").textContent = LACKING[lacking] ?? rule;
  }
}

export const anyIsTicked = () => boxes().some((box) => box.checked);

export function chosenPolicies() {
  const chosen = boxes().filter((box) => box.checked && !box.disabled);
  return chosen.length ? Object.fromEntries(chosen.map(({ value }) => [value, [POLICIES[value].measure]])) : null;
}
