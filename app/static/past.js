// Past jobs, each with its name, its question and its answer.
import { ask, askJson } from "./api.js";
import { byId, element, showingErrors } from "./dom.js";
import { counted, questionOf } from "./words.js";

const AT_ONCE = 10, REFRESH_MILLISECONDS = 3000;
const answers = new Map(), datasetNames = new Map(); // neither ever changes
let shown = []; // a job and the place of its answer
let latest = 0;

function remembered(memory, key, find) {
  if (!memory.has(key)) {
    memory.set(key, find());
    memory.get(key).catch(() => memory.delete(key));
  }
  return memory.get(key);
}

function datasetName({ spec: { dataset } }) {
  return remembered(datasetNames, dataset, () => askJson(`datasets/${dataset}`)).then(
    ({ name }) => name,
    (error) => (error.status === 404 ? "Data since deleted" : "Data"),
  );
}

export const nameOf = async (job) => job.name ?? datasetName(job);

async function answerOf(job) {
  if (job.status === "queued") return ["Waiting for its turn."];
  if (job.status === "running") return [`Running: ${Math.floor(job.progress * 100)}% done.`];
  if (job.status !== "succeeded") return [job.error ? `No answer. ${job.error}` : "Cancelled."];
  const { headline, alarm, warnings } = await remembered(answers, job.id, () => askJson(`jobs/${job.id}/answer`));
  const doubts = warnings ? `The report has ${counted(warnings, "warning")}.` : "";
  return [element("b", {}, headline), ` ${alarm} ${doubts}`];
}

async function entryOf(job) {
  const [name, data] = await Promise.all([nameOf(job), datasetName(job)]);
  const when = new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const answer = element("p", {}, "…");
  const remove = element("button", { className: "plain", ariaLabel: `Delete ${name}` }, "Delete");
  const article = element(
    "article",
    {},
    element("h3", {}, element("a", { href: `#report/${job.id}` }, name)),
    element("p", {}, questionOf(job.spec)),
    answer,
    element("div", { className: "row" }, element("small", {}, job.name ? `${when} · ${data}` : when), remove),
  );
  remove.addEventListener("click", showingErrors("past-error", async () => {
    if (!confirm(`Delete “${name}” and its report? The data stay on the server.`)) return;
    await ask(`jobs/${job.id}`, { method: "DELETE" });
    byId("past-title").focus();
    await listJobs();
  }));
  return { job, answer, article };
}

// One at a time, so that the server stays free for the user's next question.
async function showAnswers(entries, turn) {
  for (const { job, answer } of entries) {
    if (turn !== latest) return;
    answer.replaceChildren(...(await answerOf(job).catch((error) => [error.message])));
  }
}

async function add(offset) {
  const turn = ++latest;
  const { items, total } = await askJson(`jobs?limit=${AT_ONCE}&offset=${offset}`);
  const kept = shown.slice(0, offset);
  const added = await Promise.all(items.filter(({ id }) => !kept.some(({ job }) => job.id === id)).map(entryOf));
  if (turn !== latest) return;
  shown = [...kept, ...added];
  byId("jobs").replaceChildren(...(shown.length ? shown.map(({ article }) => article) : ["None yet."]));
  byId("older").hidden = offset + items.length >= total;
  if (offset) added[0]?.article.querySelector("a").focus();
  await showAnswers(shown, turn);
}

export const listJobs = () => add(0);

async function refreshUnfinished() {
  const unfinished = byId("home").hidden || document.hidden ? [] : shown.filter(({ job }) => !job.finished_at);
  for (const entry of unfinished) entry.job = await askJson(`jobs/${entry.job.id}`).catch(() => entry.job);
  await showAnswers(unfinished, latest);
  setTimeout(refreshUnfinished, REFRESH_MILLISECONDS);
}

export function watchPast() {
  byId("older").addEventListener("click", showingErrors("past-error", () => add(shown.length)));
  refreshUnfinished();
}
