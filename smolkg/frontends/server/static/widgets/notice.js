// A warning or a hint beside an answer.

import { html } from "../dom.js";

/** The words of a report from the server, with its fix. */
export const wording = ({ message, hint }) => (hint ? `${message}; ${hint}` : message);

export const notice = (kind, text) => html("p", { class: `notice ${kind}` }, html("b", {}, `${kind} `), text);
