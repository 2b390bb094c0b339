// Colours for SPARQL, SMOL and plans. Each group of a language's pattern is named for its class in the style sheets.

import { html } from "../dom.js";

const LONGEST_COLOURED = 200_000;

const language = (flags, kinds) =>
  new RegExp(
    Object.entries(kinds)
      .map(([kind, pattern]) => `(?<${kind}>${pattern.source})`)
      .join("|"),
    `gu${flags}`,
  );

const TERMS = {
  string: /"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:[^"\\\n]|\\.)*"?|(?<!\p{L})'(?:[^'\\\n]|\\.)*'?/u,
  variable: /[?$][\p{L}\p{N}_#]+(?:\.\d+)?/u,
  name: /<[^<>"{}|^`\s]*>|(?<![\p{L}\p{N}_.-])[\p{L}\p{N}_-]*:(?:[\p{L}\p{N}_:%.-]*[\p{L}\p{N}_-])?/u,
  number: /\b\d+(?:\.\d+)?(?:[eE][+-]?\d+)?\b|\b(?:true|false)\b/u,
};

export const SPARQL = language("i", {
  comment: /#.*/u,
  ...TERMS,
  keyword:
    /\b(?:a|add|as|asc|ask|base|bind|by|clear|construct|copy|create|data|default|delete|desc|describe|distinct|drop|exists|filter|from|graph|group|having|in|insert|limit|minus|move|named|not|offset|optional|order|prefix|reduced|select|service|silent|undef|union|using|values|where|with)\b/u,
  call: /\b\w+(?=\s*\()/u,
});

/** Triples, axioms and the steps of plans, among words. */
export const STATEMENT = language("", TERMS);

export const PLAN = language("", { ...TERMS, keyword: /(?<=^\s*)[a-z]+/u });

export const SMOL = language("", {
  comment: /\/\/.*|\/\*[^]*?\*\//u,
  string: /"(?:[^"\\]|\\[^])*"/u,
  number: /\b\d+(?:\.\d+)?(?:[eE][+-]?\d+)?\b|\b(?:[Tt]rue|[Ff]alse|null)\b/u,
  keyword:
    /(?<!\.)\b(?:abstract|adapts|breakpoint|catch|class|classifies|context|do|domain|else|end|extends|for|hidden|if|in|links|main|models|new|override|private|protected|retrieves|return|rule|simulate|skip|super|then|this|try|while)\b/u,
  name: /\b\p{Lu}\w*/u,
  call: /\b\w+(?=\()/u,
});

/** The nodes of each line. A mark has `start`, `end`, and a `kind` that is added to its characters' classes. */
export function colouredLines(text, pattern, marks = []) {
  const kinds = new Array(text.length).fill("");
  for (const found of text.length <= LONGEST_COLOURED ? text.matchAll(pattern) : []) {
    kinds.fill(
      Object.keys(found.groups).find((kind) => found.groups[kind]),
      found.index,
      found.index + found[0].length,
    );
  }
  for (const { start, end, kind } of marks) {
    for (let place = start; place < Math.min(end, text.length); place++) kinds[place] += ` ${kind}`;
  }
  const lines = [[]];
  for (let start = 0, end = 1; start < text.length; start = end++) {
    if (text[start] === "\n") {
      lines.push([]);
      continue;
    }
    while (end < text.length && kinds[end] === kinds[start] && text[end] !== "\n") end++;
    lines
      .at(-1)
      .push(kinds[start] ? html("span", { class: kinds[start] }, text.slice(start, end)) : text.slice(start, end));
  }
  return lines;
}

export const coloured = (text, pattern = STATEMENT) =>
  colouredLines(text, pattern).flatMap((line, place) => (place ? ["\n", ...line] : line));
