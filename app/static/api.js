// Requests to the public API, with the key if the server needs one.
import { byId } from "./dom.js";

const AWAY = "The server did not answer. Is it still running?";

// A refusal is thrown with the fields of its problem document; no answer, with the status 0.
export async function ask(path, options = {}) {
  const key = sessionStorage.getItem("key");
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch(() => {
    const orFile = options.body instanceof FormData ? " If a file has changed, choose it again." : "";
    throw Object.assign(new Error(AWAY + orFile), { status: 0 });
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `${AWAY} (${response.status})` }));
  if (response.status === 401) {
    byId("key-form").hidden = false;
    byId("key-error").textContent = key ? problem.detail : "";
    byId("key").focus();
    problem.detail = "Give an API key at the top of the page.";
  }
  throw Object.assign(new Error(problem.detail), problem, { status: response.status });
}

export const askJson = async (path, options) => (await ask(path, options)).json();

export function whenKeyIsGiven(action) {
  byId("key-form").addEventListener("submit", (event) => {
    event.preventDefault();
    sessionStorage.setItem("key", byId("key").value.replace(/[^!-~]/g, ""));
    byId("key-form").hidden = true;
    action();
  });
}
