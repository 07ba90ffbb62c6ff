// One job at its own address: its progress, and then its report.
import { ask, askJson } from "./api.js";
import { byId, element, showingErrors, showProblem } from "./dom.js";
import { nameOf } from "./past.js";
import { questionOf } from "./words.js";

const RETRY_MILLISECONDS = 2000;
let visit = null; // the present stay at a job's address; what an earlier one awaited is dropped

function frameOf(html) {
  const frame = element("iframe", { title: "The report", sandbox: "allow-same-origin allow-downloads", srcdoc: html });
  frame.addEventListener("load", () => {
    const root = frame.contentDocument.documentElement;
    // Links within the report would otherwise lead to this page's address.
    for (const link of root.querySelectorAll('a[href^="#"]')) link.href = `about:srcdoc${link.hash}`;
    // The frame grows with the report, so that the page has one scroll bar.
    const fit = () => (frame.style.height = `${root.offsetHeight + 4}px`);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(root);
  });
  return frame;
}

function showProgress(job) {
  byId("running").hidden = false;
  // A bar with no value moves by itself, which shows life while nothing can be counted.
  if (job.progress) byId("progress").value = job.progress;
  else byId("progress").removeAttribute("value");
  const doing = job.status === "queued" ? "Waiting for its turn." : "Simulating outbreaks.";
  const text = `${doing} The first question after an installation takes longer. You can leave, and come back to this address.`;
  if (byId("job-state").textContent !== text) byId("job-state").textContent = text;
}

// A server that restarts keeps its jobs, so the page keeps asking.
async function ended(job, own) {
  while (!job.finished_at && visit === own) {
    showProgress(job);
    try {
      job = await askJson(`jobs/${own.id}?wait=1`);
      if (visit === own) showProblem("job-error", null);
    } catch (error) {
      if (error.status >= 400 && error.status < 500) throw error;
      if (visit === own) showProblem("job-error", { message: `${error.message} Trying again…` });
      await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
    }
  }
  return job;
}

async function follow(own) {
  let job = await askJson(`jobs/${own.id}`);
  own.name = await nameOf(job);
  if (visit !== own) return;
  document.title = `${own.name} · epifill`;
  byId("job-name").textContent = own.name;
  byId("job-question").textContent = questionOf(job.spec);
  job = await ended(job, own);
  if (visit !== own) return;
  if (job.status !== "succeeded") throw new Error(job.error ?? "This job was cancelled.");
  byId("running").hidden = true;
  byId("job-state").textContent = "Drawing the report…";
  const html = await (await ask(`jobs/${own.id}/report`)).text();
  if (visit !== own) return;
  byId("report").replaceChildren(frameOf(html));
  const href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  Object.assign(byId("save-report"), { href, download: `${own.name}.html`, hidden: false });
  byId("save-table").hidden = false;
}

async function saveTable() {
  const { id, name } = visit;
  const href = URL.createObjectURL(await (await ask(`jobs/${id}/result.csv`)).blob());
  element("a", { href, download: `${name}.csv` }).click();
}

export function leaveJob() {
  visit = null;
  document.title = "epifill";
  URL.revokeObjectURL(byId("save-report").href);
  for (const id of ["job-question", "job-state", "report"]) byId(id).replaceChildren();
  for (const id of ["running", "job-error", "save-report", "save-table"]) byId(id).hidden = true;
}

export async function showJob(id) {
  const own = (visit = { id });
  byId("job-name").textContent = "Report";
  byId("job-name").focus();
  const failure = await follow(own).catch((error) => error);
  if (visit !== own) return;
  byId("running").hidden = true;
  byId("job-state").textContent = "";
  const isGone = failure?.status === 404;
  showProblem("job-error", isGone ? { message: "There is no report at this address. It may have been deleted." } : failure);
}

export function watchJobButtons() {
  byId("save-table").addEventListener("click", showingErrors("job-error", saveTable));
  byId("cancel").addEventListener("click", showingErrors("job-error", () => ask(`jobs/${visit.id}/cancel`, { method: "POST" })));
}
