// The form, and the job that it asks for.
import { askJson } from "./api.js";
import { byId, showingErrors, showProblem } from "./dom.js";
import { reading, withDataset } from "./files.js";
import { byGroup, calendar, fitPeopleTo, population, refreshPeople } from "./people.js";
import { allowPolicies, anyIsTicked, chosenPolicies, showPolicies } from "./policies.js";
import { DAY, HOUR, questionOf } from "./words.js";

let read = null;
let isSending = false;

const isUsed = (id) => !byId(id).disabled && byId(id).value !== "";
const number = (id, unit = 1) => (isUsed(id) ? byId(id).valueAsNumber * unit : undefined);
const r0Values = () => byId("r0").value.split(/[\s,;]+/).filter(Boolean).map(Number);
const firstInvalid = () => [...byId("question").elements].find((field) => field.willValidate && !field.validity.valid);

function r0Complaint() {
  const values = r0Values();
  if (/(^|[^\d.])\d+,\d+(?![\d.])/.test(byId("r0").value)) {
    return "Write decimals with a point, as in 1.5, and put a space between values, as in 1, 2.";
  }
  const areFine = values.length && values.every((value) => value > 0 && Number.isFinite(value));
  return areFine ? "" : "Give a number above 0, such as 1.5, or several: 1.2, 1.5, 2.";
}

function epidemic(isComparison) {
  const r0 = [...new Set(r0Values())].sort((a, b) => a - b), latent = number("latent", DAY) || undefined;
  return {
    disease: byId("disease").value || undefined,
    model: latent && "seir",
    latent_period: latent,
    infectious_period: number("infectious", DAY),
    ...(isUsed("beta") ? { beta: number("beta", 1 / HOUR) } : { r0: r0.length > 1 ? r0 : r0[0] }),
    age: isUsed("age") ? byGroup("age", String) : undefined,
    immune: byGroup("immune", (percent) => percent / 100) || undefined,
    calendar: calendar(),
    ...(isComparison && { horizon: number("horizon", DAY), introductions_every: number("introductions", DAY) }),
    details: ["curve", "groups", ...(byId("at-risk").checked ? ["people"] : [])],
  };
}

function spec() {
  const policies = chosenPolicies(), share = number("stay-home") / 100, checks = byId("checks").checked;
  return {
    kind: policies ? "compare" : "estimate",
    population: { ...population(), missing_activity: number("missing-activity") },
    epidemic: epidemic(Boolean(policies)),
    ...(policies && { policies, baseline: share ? [{ op: "isolate", share }] : [] }),
    ...(!checks && { intervals: false, backtest: false, sensitivity: false }),
    runs: number("runs"),
    surrogates: number("surrogates"),
    seed: number("seed"),
  };
}

function offer(id, isOffered) {
  byId(id).disabled = byId(id).closest("label").hidden = !isOffered;
}

function refresh() {
  if (!read) return;
  const disease = byId("disease").value, ageMatters = ["covid", "omicron"].includes(disease);
  offer("age", ageMatters);
  for (const id of ["latent", "infectious"]) offer(id, !disease);
  for (const id of ["horizon", "introductions"]) offer(id, anyIsTicked());
  offer("stay-home", anyIsTicked() && Boolean(disease));
  byId("term").hidden = !anyIsTicked();
  byId("r0").disabled = isUsed("beta");
  byId("r0").setCustomValidity(r0Complaint());
  refreshPeople(ageMatters);
  allowPolicies({ groups: Object.keys(read.groups).length > 0, cases: disease && number("stay-home") !== 0 });
  byId("echo").textContent = firstInvalid() ? complaintOf(firstInvalid()) : questionOf(spec());
  byId("start").ariaDisabled = isSending;
  byId("start").textContent = isSending ? "Sending…" : chosenPolicies() ? "Compare the policies" : "Estimate the risk";
}

function complaintOf(field) {
  const label = field.closest("fieldset")?.firstElementChild ?? field.closest("label");
  const name = `“${field.ariaLabel ?? label.firstChild.textContent.trim()}”`;
  return field.validity.valueMissing ? `Still needed: ${name}` : `${name}: ${field.validationMessage}`;
}

function isComplete() {
  const invalid = firstInvalid();
  invalid?.closest("details")?.setAttribute("open", "");
  return !invalid || invalid.reportValidity();
}

async function submit() {
  if (isSending) return;
  isSending = true;
  try {
    refresh();
    await reading; // the question must be about the data as they are shown
    if (!read || !isComplete()) return;
    const asked = spec(), query = new URLSearchParams({ name: byId("name").value });
    const job = await withDataset((dataset) =>
      askJson(`jobs?${query}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...asked, dataset }),
      }));
    byId("name").value = "";
    location.hash = `report/${job.id}`;
  } finally {
    isSending = false;
    refresh();
  }
}

export function fitQuestionTo(latest) {
  read = latest;
  byId("question").hidden = !read;
  showProblem("error", null);
  if (read) fitPeopleTo(read);
  refresh();
}

export function watchQuestion() {
  showPolicies();
  for (const type of ["input", "change"]) byId("question").addEventListener(type, refresh);
  byId("question").addEventListener("submit", showingErrors("error", submit));
}
