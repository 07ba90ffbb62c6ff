// Joins the parts, and shows what the address asks for: the form, or #report/ID.
import { whenKeyIsGiven } from "./api.js";
import { byId, showingErrors } from "./dom.js";
import { readAgain, watchFiles } from "./files.js";
import { listJobs, watchPast } from "./past.js";
import { fitQuestionTo, watchQuestion } from "./question.js";
import { leaveJob, showJob, watchJobButtons } from "./report.js";

function show() {
  const id = location.hash.match(/^#report\/([\w-]+)$/)?.[1];
  const isBack = !id && byId("home").hidden;
  leaveJob();
  byId("home").hidden = Boolean(id);
  byId("job").hidden = !id;
  if (isBack) byId("home-title").focus();
  if (id) showJob(id);
  else showingErrors("past-error", listJobs)();
}

function start() {
  show();
  readAgain();
}

watchQuestion();
watchFiles(fitQuestionTo);
watchPast();
watchJobButtons();
whenKeyIsGiven(start);
addEventListener("hashchange", show);
start();
