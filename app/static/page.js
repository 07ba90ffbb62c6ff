const byId = (id) => document.getElementById(id);
const FILE_PARTS = ["contacts", "people", "outages"];
let latestPreview = 0;
let watchedJob = null;

// Strings become text nodes, so nothing from a file is ever parsed as HTML.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function table(header, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, line("th", header), ...rows.map((row) => line("td", row)));
}

async function ask(path, options = {}) {
  const key = sessionStorage.getItem("key");
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(`v1/${path}`, { ...options, headers });
  if (response.status === 401) byId("key-form").hidden = false;
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

const askJson = async (path, options) => (await ask(path, options)).json();

function showingErrors(action) {
  return async (event) => {
    event?.preventDefault();
    byId("error").hidden = true;
    try {
      await action();
    } catch (error) {
      Object.assign(byId("error"), { textContent: error.message, hidden: false });
    }
  };
}

function upload() {
  const body = new FormData();
  for (const part of FILE_PARTS) for (const file of byId(part).files) body.append(part, file);
  for (const line of byId("options").value.split("\n")) {
    const [name, ...value] = line.split("=");
    if (name.trim()) body.append(name.trim(), value.join("=").trim());
  }
  return { method: "POST", body };
}

function describe(read) {
  const count = (number) => number.toLocaleString("en");
  const isTemporal = read.type === "temporal";
  const groups = Object.keys(read.groups);
  const facts = [
    `${count(read.people)} people observed` + (read.unobserved ? ` and ${count(read.unobserved)} more listed` : ""),
    `${count(read.links)} links`,
    isTemporal ? `${count(read.contacts)} contacts of ${read.resolution_seconds} s` : "no times",
  ];
  const more = groups.length > 15 ? ", …" : ".";
  return [
    element("p", {}, element("b", {}, `Read: ${facts.join(", ")}.`)),
    groups.length ? element("p", {}, `Groups: ${groups.slice(0, 15).join(", ")}${more}`) : "",
    table(isTemporal ? ["Time (s)", "Person", "Person"] : ["Person", "Person", "Weight"], read.first_rows.slice(0, 3)),
    ...read.warnings.map((text) => element("p", { className: "warning" }, text)),
  ];
}

async function preview() {
  const turn = ++latestPreview;
  byId("start").disabled = true;
  if (!byId("contacts").files.length) return byId("preview").replaceChildren();
  byId("preview").replaceChildren(element("p", {}, "Reading…"));
  try {
    const read = await askJson("datasets/preview", upload());
    if (turn !== latestPreview) return;
    byId("preview").replaceChildren(...describe(read));
    byId("population").min = read.people;
    if (read.unobserved) byId("population").value = read.people + read.unobserved;
    byId("start").disabled = false;
  } catch (error) {
    if (turn !== latestPreview) return;
    byId("preview").replaceChildren(element("p", { className: "problem" }, error.message));
    byId("more").open = true;
  }
}

async function estimate() {
  byId("start").disabled = true;
  try {
    const dataset = await askJson("datasets", upload());
    const spec = {
      kind: "estimate",
      dataset: dataset.id,
      population: { total: byId("population").valueAsNumber },
      epidemic: { beta: byId("beta").valueAsNumber, infectious_period: byId("period").value, details: ["curve", "groups"] },
    };
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(spec) };
    const job = await askJson("jobs", request).catch(async (refusal) => {
      await ask(`datasets/${dataset.id}`, { method: "DELETE" });
      throw refusal;
    });
    await follow(job);
  } finally {
    byId("start").disabled = false;
  }
}

async function follow(job) {
  watchedJob = job.id;
  byId("result").hidden = true;
  byId("running").hidden = false;
  try {
    while (!job.finished_at && watchedJob === job.id) {
      byId("progress").value = job.progress;
      job = await askJson(`jobs/${job.id}?wait=0.5`);
    }
    if (watchedJob !== job.id) return;
    await listJobs();
    const html = await (await ask(`jobs/${job.id}/report`)).text();
    byId("report").srcdoc = html.replace('href="#', 'href="about:srcdoc#');
    URL.revokeObjectURL(byId("download").href);
    byId("download").href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
    byId("result").hidden = false;
    byId("result").scrollIntoView();
  } finally {
    if (watchedJob === job.id) byId("running").hidden = true;
  }
}

async function listJobs() {
  const [jobs, datasets] = await Promise.all([askJson("jobs?limit=50"), askJson("datasets?limit=1000")]);
  const names = new Map(datasets.items.map((dataset) => [dataset.id, dataset.name]));
  const rows = jobs.items.map((job) => {
    const label = { succeeded: "Report", failed: "Failed: why?", cancelled: "Cancelled" }[job.status] ?? "Watch";
    const open = element("button", { className: "plain", onclick: showingErrors(() => follow(job)) }, label);
    const when = new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    return [when, names.get(job.spec.dataset) ?? "(deleted)", job.kind, open];
  });
  byId("jobs").replaceChildren(rows.length ? table(["Started", "Dataset", "Kind", ""], rows) : "None yet.");
}

for (const part of FILE_PARTS) {
  const zone = byId(part).parentElement;
  byId(part).addEventListener("change", preview);
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type !== "drop") return;
      byId(part).files = event.dataTransfer.files;
      preview();
    });
  }
}
// The frame grows with the report, so that the page has one scroll bar.
byId("report").addEventListener("load", ({ target: frame }) => {
  const root = frame.contentDocument.documentElement;
  const fit = () => (frame.style.height = `${root.offsetHeight + 4}px`);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(root);
});
byId("options").addEventListener("change", preview);
byId("job-form").addEventListener("submit", showingErrors(estimate));
byId("cancel").addEventListener("click", showingErrors(() => ask(`jobs/${watchedJob}/cancel`, { method: "POST" })));
byId("key-form").addEventListener("submit", showingErrors(async () => {
  sessionStorage.setItem("key", byId("key").value.trim());
  byId("key-form").hidden = true;
  await Promise.all([listJobs(), preview()]);
}));
showingErrors(listJobs)();
