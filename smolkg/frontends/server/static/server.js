// Requests to the server that this page came from.

import { byId } from "./dom.js";

// A token in the fragment reaches no server and no log.
const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value.replace(/[^!-~]/g, ""));
  location.reload();
});

async function request(path, { headers = {}, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(path, { headers, ...options }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("the server does not answer");
  });
  if (response.status === 401 && byId("sign-in").hidden) {
    byId("sign-in").hidden = false;
    byId("token").focus();
  }
  if (!response.ok) throw new Error((await response.text()).trimEnd());
  return response;
}

export const read = async (name, parameters = {}) => (await request(`console/${name}?${new URLSearchParams(parameters)}`)).json();

export const command = async (name) => (await request(`console/${name}`, { method: "POST" })).json();

/** The answer has `results` for SELECT and ASK, and `turtle` for a graph. */
export async function ask(query, signal) {
  const headers = { "Content-Type": "application/sparql-query", Accept: "application/sparql-results+json, text/turtle" };
  const start = performance.now();
  const response = await request("sparql", { method: "POST", headers, body: query, signal });
  const isGraph = response.headers.get("Content-Type").startsWith("text/turtle");
  return {
    ...(isGraph ? { turtle: await response.text() } : { results: await response.json() }),
    warnings: ["Smolkg-Warning", "Smolkg-Hint"].map((name) => response.headers.get(name)).filter(Boolean).join("\n"),
    milliseconds: performance.now() - start,
  };
}
