// Requests to the server that this page came from.

import { byId } from "./dom.js";
import { mark } from "./moment.js";

// A token in the fragment reaches no server and no log.
const fragment = location.hash.slice(1).split("&");
const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  const rest = fragment.filter((part) => !part.startsWith("token=")).join("&");
  history.replaceState(null, "", location.pathname + (rest && `#${rest}`));
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value.replace(/[^!-~]/g, ""));
  location.reload();
});

/** A refusal is thrown as an error with its `status`. */
export async function request(path, { headers = {}, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(path, { headers, ...options }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("the server does not answer");
  });
  if (response.status === 401 && byId("sign-in").hidden) {
    byId("sign-in").hidden = false;
    byId("token").focus();
  }
  if (!response.ok) throw Object.assign(new Error((await response.text()).trimEnd()), { status: response.status });
  return response;
}

/** Ask one of the console's own routes, about the present. */
export async function call(name, parameters = {}, signal = undefined) {
  return (await request(`console/${name}`, { method: "POST", body: new URLSearchParams(parameters), signal })).json();
}

/** Like `call`, about the state that the page shows. */
export const read = (name, parameters = {}, signal = undefined) =>
  call(name, mark === undefined ? parameters : { ...parameters, at: mark }, signal);

/** Gives a function that aborts the signal that it gave last, and gives a new one. The server then stops that work. */
export function latestOnly() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
